package dev.dopar.internal.wire;

import dev.dopar.internal.serial.Thrown;

/** From a worker to its pool, and no further. */
public sealed interface Reply extends Message {
    /** Data: answers a recall. Of the running slice, or 0, the worker keeps the tasks before {@code keptEnd}. */
    record Recalled(long throughSlice, long runningSlice, long keptEnd) implements Reply {}

    /** Data: gives tasks back to run again, unmerged: their results could not be merged, or their job loaded. */
    record Unfolded(long slice, long first, int count) implements Reply {}

    /** Control: the stack of a task that was told to stop, as {@link Thrown} encodes it. */
    record Stuck(byte[] body) implements Reply {}

    /** Control: a question about the program; see {@link CodeSupplier}. */
    record Ask(long request, Topic topic, int loader, String name) implements Reply {}

    enum Topic {
        CLASS,
        RESOURCE,
        RESOURCES,
        LEVEL
    }
}
