package dev.dopar.internal.backend.scheduler;

/** What follows from a worker's death. {@code attempt} of the task at {@code index} is over, if there is one. */
public record DeathVerdict(Kind kind, long job, long index, int attempt) {
    static final DeathVerdict UNEXPLAINED = new DeathVerdict(Kind.UNEXPLAINED, 0, 0, 0);
    static final DeathVerdict NO_LOSS = new DeathVerdict(Kind.NO_LOSS, 0, 0, 0);

    public enum Kind {
        /** No task fails, but a replacement may well die too. */
        UNEXPLAINED,
        NO_LOSS,
        RUNS_AGAIN,
        /** It runs again too, through no fault of its own. */
        DISPLACED,
        CRASHED,
        TIMED_OUT,
        /** Workers keep dying on the job before any task of it starts. */
        JOB_FAILS
    }

    static DeathVerdict on(Slice slice, long index, Kind kind) {
        return new DeathVerdict(kind, slice.job.id, index, slice.attempt);
    }
}
