package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.LambdaDescriptor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The destination to which a {@link Codec} writes a value's own data and the objects that it refers to. */
public abstract class Encoder {
    /** Whether to leave out those parts of an exception that cannot be sent. */
    public boolean lenient;

    /** While the fields of an object with a writeReplace method are written, the class that declares that method. */
    public @Nullable Class<?> serialProxyOwner;

    /** Whether this is inside a final field that would otherwise be lost, where a partial copy is better than none. */
    boolean salvaging;

    public abstract ByteOutput out();

    /** Writes what {@code owner} holds at {@code position}. {@code names} names the part if a message needs it. */
    public abstract void part(@Nullable Object part, Codec names, Object owner, int position);

    /** Writes a marker in place of a part that is left out. */
    public abstract void absent();

    public abstract void lambda(LambdaDescriptor descriptor);

    /** Returns the id of the class's loader. */
    public abstract int loaderOf(Class<?> type);

    /** Runs {@code writes} and returns null. If a part cannot be sent, undoes the writes and returns the reason. */
    public abstract @Nullable UnsendableException attempt(Runnable writes);

    /** Returns whether it is already known that this part cannot be sent. */
    public abstract boolean isRefused(Object part);

    /** Returns the state that the copy lacks so far. Codecs add to the list. */
    public abstract List<LostState> losses();

    protected final boolean isSalvaging() {
        return salvaging;
    }
}
