package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.TaskFailure;

/** Charges a worker's death to whatever has the {@link DeathCause}. */
final class DeathAccounting {
    private static final int MAX_STRIKES = 3;

    private DeathAccounting() {}

    /** {@code wasFit} is false for a worker that may have been dismissed for lack of its set-up. */
    static DeathVerdict settle(WorkerState worker, WorkerStatus last, boolean wasFit) {
        DeathCause blame = DeathCause.of(worker, last);
        if (blame == DeathCause.NOTHING || blame == DeathCause.KNOWN_CAUSE) {
            return blame == DeathCause.NOTHING || (worker.leaving && !wasFit)
                    ? DeathVerdict.UNEXPLAINED
                    : DeathVerdict.NO_LOSS;
        }
        Slice running = worker.sliceOf(last);
        Slice slice = running == null ? worker.slices.element() : running;
        return switch (blame) {
            case SET_UP ->
                !slice.job.established && ++slice.job.strikes > 1
                        ? new DeathVerdict(DeathVerdict.Kind.CRASHED, slice.job.id, 0, slice.job.strikes)
                        : DeathVerdict.UNEXPLAINED;
            case JOB -> ++slice.job.strikes < MAX_STRIKES ? DeathVerdict.NO_LOSS : giveUp(slice);
            case SLICE -> ++slice.strikes < MAX_STRIKES ? DeathVerdict.NO_LOSS : refuse(slice);
            default -> endAttempt(slice, last.index(), blame);
        };
    }

    private static DeathVerdict refuse(Slice slice) {
        boolean guiltIsShared = slice.chunk.count() > 1 && slice.job.kind == JobPlan.Kind.LOOP;
        return guiltIsShared ? giveUp(slice) : DeathVerdict.on(slice, slice.from, DeathVerdict.Kind.CRASHED);
    }

    private static DeathVerdict giveUp(Slice slice) {
        slice.job.abandon(0, Long.MAX_VALUE);
        return DeathVerdict.on(slice, slice.from, DeathVerdict.Kind.JOB_FAILS);
    }

    private static DeathVerdict endAttempt(Slice slice, long index, DeathCause blame) {
        slice.job.strikes = 0;
        boolean timedOut = blame == DeathCause.TIMEOUT;
        if (slice.isUnwanted(index)) {
            return DeathVerdict.NO_LOSS;
        } else if (blame == DeathCause.DISPLACEMENT) {
            slice.job.add(slice.again(index, true));
            return DeathVerdict.on(slice, index, DeathVerdict.Kind.DISPLACED);
        } else if (slice.retry(index, timedOut ? TaskFailure.Kind.TIMED_OUT : TaskFailure.Kind.CRASHED)) {
            return DeathVerdict.on(slice, index, DeathVerdict.Kind.RUNS_AGAIN);
        }
        return DeathVerdict.on(slice, index, timedOut ? DeathVerdict.Kind.TIMED_OUT : DeathVerdict.Kind.CRASHED);
    }
}
