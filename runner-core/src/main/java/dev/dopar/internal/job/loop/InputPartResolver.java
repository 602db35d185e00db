package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Finds the caller's own object where a result holds a part of its task's input. Calling thread only. */
final class InputPartResolver implements IntFunction<@Nullable Object> {
    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private @Nullable ValueWriter writer;
    private @Nullable Object input;
    private @Nullable ObjectTable objects;

    InputPartResolver(ClassLoaderIds loaders, SharedObjects shared) {
        this.loaders = loaders;
        this.shared = shared;
        shared.findInputsWith(this);
    }

    /** The next result to be read is this input's. */
    void of(@Nullable Object taskInput) {
        input = taskInput;
        objects = null;
    }

    /** Few results need more than the input itself, so the others are found by encoding it again. */
    @Override
    public @Nullable Object apply(int position) {
        if (position == 0) {
            return input;
        } else if (writer == null) {
            writer = new ValueWriter(loaders, ValueWriter.MAX_VALUE_BYTES, shared, ValueWriter.Purpose.INPUTS);
        }
        try {
            if (objects == null) {
                writer.write(input);
                objects = writer.takeObjects();
            }
            return objects.get(position);
        } catch (UnsendableException e) {
            // The caller has changed it since, so the result keeps its copy.
            return null;
        } finally {
            writer.discard();
        }
    }
}
