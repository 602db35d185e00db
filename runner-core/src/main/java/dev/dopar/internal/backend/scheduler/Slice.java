package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.TaskFailure;

/** Consecutive tasks of one chunk, either waiting or given to one worker. It shrinks from the front as they end. */
final class Slice {
    /** After this many displacements, another counts as a crash, so that no task is run again without end. */
    private static final int MAX_DISPLACEMENTS = 10;

    final JobState job;
    final Chunk chunk;
    final int attempt;
    long from;
    long to;

    /** The id, which is assigned when the slice goes to a worker. */
    long id;

    /** How many workers have died as they were about to start this slice. */
    int strikes;

    /** How many earlier attempts were killed to free their worker for other work. They use up no retry. */
    int displacements;

    /** Whether the slice holds a reservation under the rate limit, and is not yet known to have started. */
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

    /** Returns a slice for the next attempt at one of these tasks. */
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

    /** Queues another attempt at a failed task if the job's policy allows one, and returns whether it did. */
    boolean retry(long index, TaskFailure.Kind kind) {
        boolean allowed = !job.isSetup() && job.policy.retries(kind, attempt - displacements);
        if (allowed) {
            job.addAfter(job.policy.delayAfter(attempt - displacements), again(index, false));
        }
        return allowed;
    }
}
