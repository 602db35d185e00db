package dev.dopar.internal.loop;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.serial.ObjectTable;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.serial.ValueWriter;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Finds the caller's own object where a result holds a part of its task's input. Calling thread only. */
final class InputObjects implements IntFunction<@Nullable Object> {
    private final Loaders loaders;
    private final SharedObjects shared;
    private @Nullable ValueWriter writer;
    private @Nullable Object input;
    private @Nullable ObjectTable objects;

    InputObjects(Loaders loaders, SharedObjects shared) {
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
        } catch (Unshippable e) {
            // The caller has changed it since, so the result keeps its copy.
            return null;
        } finally {
            writer.discard();
        }
    }
}
