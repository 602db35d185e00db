package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.TaskFailure;

/** Decides what a worker's death means for its task, slice or job: a retry, a failure or nothing. */
final class DeathAccounting {
    private static final int MAX_STRIKES = 3;

    private DeathAccounting() {}

    /**
     * Returns the verdict on a death. {@code wasFit} is false if the scheduler may have killed the worker because it
     * lacked its set-up.
     */
    static DeathVerdict settle(WorkerState worker, WorkerStatus last, boolean wasFit) {
        DeathCause cause = DeathCause.of(worker, last);
        if (cause == DeathCause.NOTHING || cause == DeathCause.KNOWN_CAUSE) {
            return cause == DeathCause.NOTHING || (worker.leaving && !wasFit)
                    ? DeathVerdict.UNEXPLAINED
                    : DeathVerdict.NO_LOSS;
        }
        Slice running = worker.sliceOf(last);
        Slice slice = running == null ? worker.slices.element() : running;
        return switch (cause) {
            case SET_UP ->
                !slice.job.established && ++slice.job.strikes > 1
                        ? new DeathVerdict(DeathVerdict.Kind.CRASHED, slice.job.id, 0, slice.job.strikes)
                        : DeathVerdict.UNEXPLAINED;
            case JOB -> ++slice.job.strikes < MAX_STRIKES ? DeathVerdict.NO_LOSS : failJob(slice);
            case SLICE -> ++slice.strikes < MAX_STRIKES ? DeathVerdict.NO_LOSS : failSlice(slice);
            default -> endAttempt(slice, last.index(), cause);
        };
    }

    /** Fails a slice that keeps killing workers. If its chunk has several inputs of a loop, the job fails. */
    private static DeathVerdict failSlice(Slice slice) {
        boolean culpritUnknown = slice.chunk.count() > 1 && slice.job.kind == JobPlan.Kind.LOOP;
        return culpritUnknown ? failJob(slice) : DeathVerdict.on(slice, slice.from, DeathVerdict.Kind.CRASHED);
    }

    private static DeathVerdict failJob(Slice slice) {
        slice.job.abandon(0, Long.MAX_VALUE);
        return DeathVerdict.on(slice, slice.from, DeathVerdict.Kind.JOB_FAILS);
    }

    private static DeathVerdict endAttempt(Slice slice, long index, DeathCause cause) {
        slice.job.strikes = 0;
        boolean timedOut = cause == DeathCause.TIMEOUT;
        if (slice.isUnwanted(index)) {
            return DeathVerdict.NO_LOSS;
        } else if (cause == DeathCause.DISPLACEMENT) {
            slice.job.add(slice.again(index, true));
            return DeathVerdict.on(slice, index, DeathVerdict.Kind.DISPLACED);
        } else if (slice.retry(index, timedOut ? TaskFailure.Kind.TIMED_OUT : TaskFailure.Kind.CRASHED)) {
            return DeathVerdict.on(slice, index, DeathVerdict.Kind.RUNS_AGAIN);
        }
        return DeathVerdict.on(slice, index, timedOut ? DeathVerdict.Kind.TIMED_OUT : DeathVerdict.Kind.CRASHED);
    }
}
