package dev.dopar.internal.protocol;

import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;

/** A message from the program to a worker. "Data" and "Control" below name the connection that carries it. */
public sealed interface Command extends Message {
    /** Data: stores an encoded value on the worker. The body is empty if {@code file} holds the value. */
    record PutBlob(long id, String file, long size, byte[] body) implements Command {
        public Blob toBlob() {
            return new Blob(id, body, file.isEmpty() ? null : Path.of(file), size);
        }
    }

    /** Data: stores a value that lies in a shared-memory slot. The worker maps the slot's file on first use. */
    record PutSharedBlob(long id, long size, String slotPath) implements Command {}

    /** Data: discards a stored value. */
    record DropBlob(long id) implements Command {}

    /** Data: opens a job, after its blobs. Large results go to files in {@code directory}, unless that is "". */
    record OpenJob(long job, JobPlan plan, String directory) implements Command {}

    /** Data: closes a job. */
    record CloseJob(long job) implements Command {}

    /** Data: runs the tasks of a chunk from index {@code from} up to {@code to}. Slice ids always increase. */
    record RunSlice(long slice, long job, long from, long to, int attempt, boolean fold, Chunk chunk)
            implements Command {
        @Override
        public byte[] body() {
            return chunk.inputs();
        }
    }

    /** Control: takes back the unstarted slices up to this id and, if {@code cut}, all tasks after the running one. */
    record Recall(long throughSlice, boolean cut) implements Command {}

    /** Control: if this task is still running, the worker reports its stack and interrupts it. */
    record Stop(long slice, long index) implements Command {}

    /** Control: answers a {@link Reply.Ask}. */
    record Answer(long request, byte[] body) implements Command {}

    /** Control: confirms events of this total {@link JobEvent#weight}, so the worker may send as much again. */
    record Credit(long bytes) implements Command {
        /** A worker waits while more than this many bytes are unconfirmed. */
        public static final long WINDOW = 1 << 20;
    }

    /** Control: tells the worker to exit. */
    record Quit() implements Command {}
}
