package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.LambdaDescriptor;
import java.lang.reflect.Field;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a {@link Codec} writes. */
public abstract class Encoder {
    /** Set to leave out those parts of an exception that cannot travel. */
    public boolean lenient;

    /** Set inside a field that cannot be filled again, where any part that can travel is better than none. */
    boolean salvaging;

    public abstract ByteOutput out();

    /** Writes what {@code owner} holds at {@code position}; {@code names} is asked only if a message needs it. */
    public abstract void part(@Nullable Object part, Codec names, Object owner, int position);

    /** Takes the place of a part that is left behind. */
    public abstract void absent();

    public abstract void lambda(LambdaDescriptor form);

    /** The number of the class's loader. */
    public abstract int loaderOf(Class<?> type);

    /** Runs {@code writes}. If a part cannot travel, it takes back all that they wrote, and says why. */
    public abstract @Nullable UnsendableException attempt(Runnable writes);

    /** Whether it is already clear that this part cannot travel. */
    public abstract boolean isRefused(Object part);

    /** Returns false if it has written nothing. Otherwise it has written the part, or left it out as large and unused. */
    public boolean writeUnlessDeadWeight(Field field, Object part, Runnable write) {
        return false;
    }

    /** What the copy lacks so far. Codecs add to it. */
    public abstract List<LostState> losses();

    protected final boolean isSalvaging() {
        return salvaging;
    }
}
