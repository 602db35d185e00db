package dev.dopar.internal.protocol;

import dev.dopar.internal.value.graph.ThrowableSerializer;

/** From a worker to its pool, and no further. */
public sealed interface Reply extends Message {
    /** Data: answers a recall. Of the running slice, or 0, the worker keeps the tasks before {@code keptEnd}. */
    record Recalled(long throughSlice, long runningSlice, long keptEnd) implements Reply {}

    /**
     * Data: gives back a slice's first tasks.
     *
     * @param tried their results could not be merged, or their job loaded; otherwise there was no credit to start them
     */
    record Returned(long slice, int count, boolean tried) implements Reply {}

    /** Control: the stack of a task that was told to stop, as {@link ThrowableSerializer} encodes it. */
    record Stuck(byte[] body) implements Reply {}

    /** Control: a question about the program; see {@link CodeSupplier}. */
    record Ask(long request, Topic topic, int loader, String name) implements Reply {}

    enum Topic {
        CLASS,
        RESOURCE,
        RESOURCES,
        LEVEL,
        INITIALIZE
    }
}
