package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Where a result refers to its task's input or to a part of it, finds the program's own object, so that the result
 * holds that object and not a copy. Calling thread only.
 */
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

    /** Sets the input whose result is decoded next. */
    void setInput(@Nullable Object taskInput) {
        input = taskInput;
        objects = null;
    }

    /** Returns the object at this position in the input, or null. Parts are rarely needed, so it encodes on demand. */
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
            // The program has changed the input since it was sent, so the result keeps its copy.
            return null;
        } finally {
            writer.discard();
        }
    }
}
