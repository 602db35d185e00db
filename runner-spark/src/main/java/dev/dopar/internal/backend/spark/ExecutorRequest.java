package dev.dopar.internal.backend.spark;

import java.io.Serializable;

/** What a Spark task asks of the driver. Each gets one {@link DriverResponse}. */
sealed interface ExecutorRequest extends Serializable {
    /** The most of a large input or result that one message carries. */
    int PIECE = 4 << 20;

    /** One attempt of a Spark task. Its other attempts have the same ticket. */
    record From(long job, int ticket, long attempt) implements Serializable {}

    From from();

    /** For a chunk to run. */
    record Claim(From from) implements ExecutorRequest {}

    /** For the number that {@code TaskContext.slot()} gives on an executor's n-th worker. */
    record SlotNumber(From from, String executor, int nth) implements ExecutorRequest {}

    /** For the next piece of the inputs of the ticket's chunk. */
    record Fetch(From from, int offset) implements ExecutorRequest {}

    /** Brings a piece of the file of the results that the next report begins with. */
    record Piece(From from, byte[] bytes) implements ExecutorRequest {}

    /**
     * Brings events. One that is {@code last} is also a claim.
     *
     * @param pool tells the workers of different pools apart
     * @param assignment as in {@link DriverResponse.Assignment}
     */
    record Report(From from, String pool, long assignment, byte[] events, boolean last) implements ExecutorRequest {}
}
