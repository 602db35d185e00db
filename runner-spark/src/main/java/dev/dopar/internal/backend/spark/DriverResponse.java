package dev.dopar.internal.backend.spark;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.broadcast.Broadcast;

/** The driver's answer to an {@link ExecutorRequest}. */
sealed interface DriverResponse extends Serializable {
    /** A job's id, and the broadcast that holds its classes, small blobs and plan. */
    record JobRef(long id, Broadcast<byte[]> contents) implements Serializable {}

    record SetupRef(JobRef job, byte[] chunk, byte[] inputs) implements Serializable {}

    /** The set-ups, jobs and blobs that the driver still has open. An executor releases all others. */
    record LiveResources(
            List<SetupRef> setups, Map<Long, Broadcast<byte[]>> largeBlobs, Set<Long> jobs, Set<Long> blobs)
            implements Serializable {}

    /**
     * A chunk to run.
     *
     * @param number differs each time that a chunk is handed out
     * @param chunk the encoded chunk and its small blobs, without its inputs
     * @param inputs the first part of the inputs
     * @param done as in {@link GoOn}
     * @param reportMillis how long the executor may collect events before it reports them
     */
    record Assignment(
            long number,
            JobRef job,
            LiveResources holdings,
            byte[] chunk,
            byte[] inputs,
            int inputBytes,
            BitSet done,
            int reportMillis)
            implements DriverResponse {}

    /** Tells the Spark task to continue. {@code done} marks the tasks that have ended anywhere or are abandoned. */
    record GoOn(BitSet done) implements DriverResponse {}

    record Bytes(byte[] piece) implements DriverResponse {}

    record Slot(int number) implements DriverResponse {}

    /** Tells the Spark task to end. */
    record Leave() implements DriverResponse {}
}
