package dev.dopar.internal.backend.spark;

import java.io.Serializable;

/** A request from a Spark task to the driver. Each gets one {@link DriverResponse}. */
sealed interface ExecutorRequest extends Serializable {
    /** The most bytes of a large input or result that one message carries. */
    int PIECE = 4 << 20;

    /** Identifies one attempt of a Spark task. All attempts of that task have the same ticket. */
    record From(long job, int ticket, long attempt) implements Serializable {}

    From from();

    /** Asks for a chunk to run. */
    record Claim(From from) implements ExecutorRequest {}

    /** Asks for the number that {@code TaskContext.slot()} returns on an executor's n-th worker. */
    record SlotNumber(From from, String executor, int nth) implements ExecutorRequest {}

    /** Asks for a static field that was not sent ahead. {@link LateStaticFields#find} describes the arguments. */
    record StaticField(From from, String field, int known, long chunk) implements ExecutorRequest {}

    /** Asks for the next part of the inputs of the ticket's chunk. */
    record Fetch(From from, int offset) implements ExecutorRequest {}

    /** Uploads a part of a results file. The next report begins with the event that the file belongs to. */
    record Piece(From from, byte[] bytes) implements ExecutorRequest {}

    /**
     * Reports events. The {@code last} report of a chunk also asks for the next chunk.
     *
     * @param pool tells the workers of different pools apart
     * @param assignment the number of the {@link DriverResponse.Assignment}
     */
    record Report(From from, String pool, long assignment, byte[] events, boolean last) implements ExecutorRequest {}
}
