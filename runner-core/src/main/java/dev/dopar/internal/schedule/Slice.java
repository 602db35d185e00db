package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.Chunk;

/** Consecutive tasks of one chunk, waiting or with a worker. It shrinks from the front as they end. */
final class Slice {
    final JobState job;
    final Chunk chunk;
    final int attempt;
    long from;
    long to;

    /** Given when it goes to a worker. */
    long id;

    /** Workers that died as they were about to start it. */
    int strikes;

    Slice(JobState job, Chunk chunk, long from, long to, int attempt) {
        this.job = job;
        this.chunk = chunk;
        this.from = from;
        this.to = to;
        this.attempt = attempt;
    }

    long size() {
        return to - from;
    }

    Slice part(long partFrom, long partTo) {
        Slice part = new Slice(job, chunk, partFrom, partTo, attempt);
        part.strikes = strikes;
        return part;
    }
}
