package dev.dopar.internal.job.loop;

import dev.dopar.internal.closure.SentStaticFields;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.ValueWriter;
import org.jspecify.annotations.Nullable;

/**
 * Finds inputs that point into one large structure which the task does not capture, such as the nodes of a graph. Each would
 * bring a copy of all of it, so the structure is sent once, and the inputs refer to it. Calling thread only.
 */
final class InputSharing {
    /** Below this many objects, a copy costs less than the search. */
    private static final int LARGE = 256;

    /** Workers keep each shared structure until the job ends, so their number is limited. */
    private static final int MAX_STRUCTURES = 16;

    private final SentStaticFields statics;
    private ObjectTable previous = ObjectTable.EMPTY;
    private int structures;

    InputSharing(SentStaticFields statics) {
        this.statics = statics;
    }

    /** Shares the input that was written last, if it is large and most of its objects were in the last large one too. */
    void consider(@Nullable Object input, ValueWriter writer) {
        if (input == null || writer.objectCount() < LARGE || structures == MAX_STRUCTURES) {
            return;
        }
        ObjectTable objects = writer.takeObjects();
        if (objects.isMostlyIn(previous)) {
            statics.shareInput(input);
            structures++;
            objects = ObjectTable.EMPTY;
        }
        previous = objects;
    }
}
