package dev.dopar.internal.schedule;
/** What follows from a worker's death. {@code attempt} of the task at {@code index} is over, if there is one. */
public record Verdict(Kind kind, long job, long index, int attempt) {
    static final Verdict UNEXPLAINED = new Verdict(Kind.UNEXPLAINED, 0, 0, 0);
    static final Verdict NO_LOSS = new Verdict(Kind.NO_LOSS, 0, 0, 0);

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

    static Verdict on(Slice slice, long index, Kind kind) {
        return new Verdict(kind, slice.job.id, index, slice.attempt);
    }
}
