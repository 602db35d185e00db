package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.TaskFailure;

/** Consecutive tasks of one chunk, waiting or with a worker. It shrinks from the front as they end. */
final class Slice {
    /** Past this a death while waiting is a crash like any other, so that no task runs again without end. */
    private static final int MAX_DISPLACEMENTS = 10;

    final JobState job;
    final Chunk chunk;
    final int attempt;
    long from;
    long to;

    /** Given when it goes to a worker. */
    long id;

    /** Workers that died as they were about to start it. */
    int strikes;

    /** Earlier attempts that were ended to make room for other work, and so use no retry. */
    int displacements;

    /** It has room under a rate limit, and is not yet known to have started. */
    boolean reservesStart;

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
        part.displacements = displacements;
        return part;
    }

    /** The next attempt at one of its tasks. */
    Slice again(long index, boolean displaced) {
        Slice again = new Slice(job, chunk, index, index + 1, attempt + 1);
        again.displacements = displacements + (displaced ? 1 : 0);
        return again;
    }

    boolean contains(long index) {
        return index >= from && index < to;
    }

    boolean mayBeDisplaced() {
        return displacements < MAX_DISPLACEMENTS;
    }

    boolean isUnwanted(long index) {
        return job.isAbandoned(index, index + 1);
    }

    /** Queues another attempt at a task that has failed, and says so, if the job's policy allows one. */
    boolean retry(long index, TaskFailure.Kind kind) {
        boolean allowed = !job.isSetup() && job.policy.retries(kind, attempt - displacements);
        if (allowed) {
            job.addAfter(job.policy.delayAfter(attempt - displacements), again(index, false));
        }
        return allowed;
    }
}
