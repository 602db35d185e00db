package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobPlan;

/** Charges a worker's death to whatever has the {@link Blame}. */
final class Deaths {
    private static final int MAX_STRIKES = 3;

    private Deaths() {}

    /** {@code wasFit} is false for a worker that may have been dismissed for lack of its set-up. */
    static Verdict settle(WorkerState worker, WorkerStatus last, boolean wasFit) {
        Blame blame = Blame.of(worker, last);
        if (blame == Blame.NOTHING || blame == Blame.KNOWN_CAUSE) {
            return blame == Blame.NOTHING || (worker.leaving && !wasFit) ? Verdict.UNEXPLAINED : Verdict.NO_LOSS;
        }
        Slice running = worker.sliceOf(last);
        Slice slice = running == null ? worker.slices.element() : running;
        return switch (blame) {
            case SET_UP ->
                !slice.job.established && ++slice.job.strikes > 1
                        ? new Verdict(Verdict.Kind.CRASHED, slice.job.id, 0, slice.job.strikes)
                        : Verdict.UNEXPLAINED;
            case JOB -> ++slice.job.strikes < MAX_STRIKES ? Verdict.NO_LOSS : giveUp(slice);
            case SLICE -> ++slice.strikes < MAX_STRIKES ? Verdict.NO_LOSS : refuse(slice);
            default -> endAttempt(slice, last.index(), blame);
        };
    }

    private static Verdict refuse(Slice slice) {
        boolean guiltIsShared = slice.chunk.count() > 1 && slice.job.kind == JobPlan.Kind.LOOP;
        return guiltIsShared ? giveUp(slice) : Verdict.on(slice, slice.from, Verdict.Kind.CRASHED);
    }

    private static Verdict giveUp(Slice slice) {
        slice.job.abandon(0, Long.MAX_VALUE);
        return Verdict.on(slice, slice.from, Verdict.Kind.JOB_FAILS);
    }

    private static Verdict endAttempt(Slice slice, long index, Blame blame) {
        slice.job.strikes = 0;
        boolean timedOut = blame == Blame.TIMEOUT;
        if (slice.isUnwanted(index)) {
            return Verdict.NO_LOSS;
        } else if (blame == Blame.DISPLACEMENT) {
            slice.job.add(slice.again(index, true));
            return Verdict.on(slice, index, Verdict.Kind.DISPLACED);
        } else if (slice.retry(index, timedOut ? Failure.Kind.TIMED_OUT : Failure.Kind.CRASHED)) {
            return Verdict.on(slice, index, Verdict.Kind.RUNS_AGAIN);
        }
        return Verdict.on(slice, index, timedOut ? Verdict.Kind.TIMED_OUT : Verdict.Kind.CRASHED);
    }
}
