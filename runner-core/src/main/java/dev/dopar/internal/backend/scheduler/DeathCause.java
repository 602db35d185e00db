package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StatusFile;

/** The cause to which the scheduler attributes a worker's death. */
enum DeathCause {
    /** The worker was idle, and nobody told it to exit. */
    NOTHING,
    /** The scheduler ended the worker, or it died in another program's task. */
    KNOWN_CAUSE,
    SET_UP,
    TIMEOUT,
    CRASH,
    /** The task was waiting for its program, and was killed to free the worker for other work. */
    DISPLACEMENT,
    /** The worker died while loading the job. */
    JOB,
    /** The worker died while receiving the next slice. */
    SLICE;

    /** Returns the cause, given the {@code last} status in the file. Call before the slices are taken back. */
    static DeathCause of(WorkerState worker, WorkerStatus last) {
        Slice running = worker.sliceOf(last);
        Slice head = worker.slices.peek();
        boolean loading = last.phase() == StatusFile.Phase.PREPARING;
        if (running != null && running.job.isSetup()) {
            return SET_UP;
        } else if (running != null && last.phase() == StatusFile.Phase.RUNNING) {
            if (worker.stopping == running && worker.stoppingIndex == last.index()) {
                return TIMEOUT;
            } else if (last.isWaiting() && running.mayBeDisplaced()) {
                return DISPLACEMENT;
            }
            return worker.leaving ? KNOWN_CAUSE : CRASH;
        } else if (worker.leaving || last.foreign()) {
            return KNOWN_CAUSE;
        } else if (head == null || head.job.isSetup()) {
            return NOTHING;
        } else if (running != null && loading && running.job.kind == JobPlan.Kind.CALLS) {
            // The calls of one job share no closure, so only the call that was loading is blamed.
            return CRASH;
        }
        return loading && head.job.kind != JobPlan.Kind.CALLS ? JOB : SLICE;
    }
}
