package dev.dopar.internal.backend.spark;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.broadcast.Broadcast;

/** The driver's answer to a {@link ExecutorRequest}. */
sealed interface DriverResponse extends Serializable {
    /** A job, with its classes, small blobs and plan. */
    record JobRef(long id, Broadcast<byte[]> contents) implements Serializable {}

    record SetupRef(JobRef job, byte[] chunk, byte[] inputs) implements Serializable {}

    /** What the driver has open. An executor lets go of the rest. */
    record Holdings(List<SetupRef> setups, Map<Long, Broadcast<byte[]>> largeBlobs, Set<Long> jobs, Set<Long> blobs)
            implements Serializable {}

    /**
     * A chunk to run.
     *
     * @param number differs for each time that a chunk is handed out
     * @param chunk its small blobs and all of it but its inputs
     * @param inputs their first piece
     * @param done as in {@link GoOn}
     * @param reportMillis how long events may gather
     */
    record Assignment(
            long number,
            JobRef job,
            Holdings holdings,
            byte[] chunk,
            byte[] inputs,
            int inputBytes,
            BitSet done,
            int reportMillis)
            implements DriverResponse {}

    /** {@code done} has the chunk's tasks that have ended anywhere, or are no longer wanted. */
    record GoOn(BitSet done) implements DriverResponse {}

    record Bytes(byte[] piece) implements DriverResponse {}

    record Slot(int number) implements DriverResponse {}

    /** The Spark task is to end. */
    record Leave() implements DriverResponse {}
}
