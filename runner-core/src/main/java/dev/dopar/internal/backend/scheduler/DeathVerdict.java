package dev.dopar.internal.backend.scheduler;

/** The consequence of a worker's death. If a task is affected, {@code index} and {@code attempt} identify it. */
public record DeathVerdict(Kind kind, long job, long index, int attempt) {
    static final DeathVerdict UNEXPLAINED = new DeathVerdict(Kind.UNEXPLAINED, 0, 0, 0);
    static final DeathVerdict NO_LOSS = new DeathVerdict(Kind.NO_LOSS, 0, 0, 0);

    public enum Kind {
        /** No task fails, but the cause is unknown, so a replacement may well die too. */
        UNEXPLAINED,
        NO_LOSS,
        RUNS_AGAIN,
        /** The task was killed to free its worker. It runs again without using a retry. */
        DISPLACED,
        CRASHED,
        TIMED_OUT,
        /** Workers keep dying on this job before any of its tasks starts. */
        JOB_FAILS
    }

    static DeathVerdict on(Slice slice, long index, Kind kind) {
        return new DeathVerdict(kind, slice.job.id, index, slice.attempt);
    }
}
