package dev.dopar.internal.protocol;

/** From the coordinator to a worker. */
public sealed interface Command extends Message {
    /** Data. The body is empty if {@code file} holds the value. */
    record PutBlob(long id, String file, long size, byte[] body) implements Command {}

    /** A worker maps each shelf when it first hears of it. */
    record PutOnShelf(long id, long size, String shelf) implements Command {}

    /** Data. */
    record DropBlob(long id) implements Command {}

    /** Data. Follows the plan's blobs. Large results go to files in {@code directory}, unless it is "". */
    record OpenJob(long job, JobPlan plan, String directory) implements Command {}

    /** Data. */
    record CloseJob(long job) implements Command {}

    /** Data: run the tasks of a chunk from index {@code from} up to {@code to}. Slice ids only rise. */
    record RunSlice(long slice, long job, long from, long to, int attempt, boolean fold, Chunk chunk)
            implements Command {
        @Override
        public byte[] body() {
            return chunk.inputs();
        }
    }

    /** Control: give back the unstarted slices up to this one and, if {@code cut}, all after the running task. */
    record Recall(long throughSlice, boolean cut) implements Command {}

    /** Control: if this task still runs, report its stack and interrupt it. */
    record Stop(long slice, long index) implements Command {}

    /** Control: answers a {@link Reply.Ask}. */
    record Answer(long request, byte[] body) implements Command {}

    /** Control: events of this {@link JobEvent#weight} have been taken, so as much may be sent again. */
    record Credit(long bytes) implements Command {
        /** A worker waits while more than this is unconfirmed. */
        public static final long WINDOW = 1 << 20;
    }

    /** Control: exit. */
    record Quit() implements Command {}
}
