package dev.dopar.internal.protocol;

import dev.dopar.internal.value.graph.ThrowableSerializer;

/** A message from a worker that its pool handles itself. Unlike a {@link JobEvent}, it never reaches a job. */
public sealed interface Reply extends Message {
    /** Data: answers a recall. The worker keeps the running slice (0 if none) up to index {@code keptEnd}. */
    record Recalled(long throughSlice, long runningSlice, long keptEnd) implements Reply {}

    /**
     * Data: gives back a slice's first tasks.
     *
     * @param tried true if merging their results or loading their job failed; false if there was no credit to start
     */
    record Returned(long slice, int count, boolean tried) implements Reply {}

    /** Control: the stack of a task that was told to stop, as {@link ThrowableSerializer} encodes it. */
    record Stuck(byte[] body) implements Reply {}

    /** Control: a request for something of the program's, which a {@link CodeSupplier} answers. */
    record Ask(long request, Topic topic, int loader, String name) implements Reply {}

    enum Topic {
        CLASS,
        RESOURCE,
        RESOURCES,
        LEVEL,
        INITIALIZE,
        /** A static field that a task uses and that was not sent. {@link LateStaticFields} answers it. */
        STATIC_FIELD
    }
}
