package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.ContainerCodec;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.ValueComparison;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Compares a copy that has just been decoded with an object of this process, which may then take its place. */
final class CopyComparison extends ValueComparison {
    private final ClassLoaderIds loaders;
    private final Map<Object, Object> located;
    private final Predicate<Object> needsLocation;
    private final boolean inOrder;

    /**
     * Creates a comparison.
     *
     * @param located the decoded objects that came with a location, and this process's object at that location
     * @param needsLocation which of this process's objects the sender knows too, so that a copy without a location is
     * another object, however alike
     * @param inOrder whether even a hash table with an arbitrary order must iterate as its copy does
     */
    CopyComparison(
            ClassLoaderIds loaders, Map<Object, Object> located, Predicate<Object> needsLocation, boolean inOrder) {
        this.needsLocation = needsLocation;
        this.loaders = loaders;
        this.located = located;
        this.inOrder = inOrder;
    }

    /** Returns whether a transient field is null in a copy only because the original's value cannot be sent. */
    static boolean isLeftBehind(Field field, @Nullable Object copy, @Nullable Object original, ClassLoaderIds loaders) {
        if (copy != null || !Modifier.isTransient(field.getModifiers())) {
            return false;
        }
        try {
            EncodedSize.of(original, loaders, ValueWriter.Purpose.OF_JOB);
            return false;
        } catch (UnsendableException e) {
            return true;
        }
    }

    @Override
    protected boolean ignores(Field field, @Nullable Object copy, @Nullable Object original) {
        return isLeftBehind(field, copy, original, loaders);
    }

    @Override
    protected boolean mayPair(Object copy, Object original, Step step) {
        Object expected = located.get(copy);
        boolean mayStandFor = expected == null ? !needsLocation.test(original) || !isHeld(step) : expected == original;
        if (mayStandFor
                && loaders.onWorker()
                && copy instanceof ThreadLocal<?> sent
                && original instanceof ThreadLocal<?> own) {
            // Its value for this thread is in none of its fields.
            mayStandFor = new ValueComparison().areSame(sent.get(), own.get());
        }
        return mayStandFor && super.mayPair(copy, original, step);
    }

    /** Returns whether the step's objects are stored in their holders, which could otherwise have made them on demand. */
    private static boolean isHeld(Step step) {
        Object holder = step.parent() == null ? null : step.parent().original();
        if (holder == null
                || step.original() instanceof Map.Entry
                || requireNonNull(step.original()).getClass().isHidden()) {
            return false;
        }
        return requireNonNull(step.owner()).fieldAt(step.part()) != null
                || holder instanceof Object[]
                || (ObjectState.isJdkContainer(holder)
                        && Arrays.stream(ContainerCodec.itemsOf(holder)).anyMatch(item -> item == step.original()));
    }

    @Override
    protected boolean ignoresOrder(Object table, ObjectContent content) {
        return !inOrder && super.ignoresOrder(table, content);
    }
}
