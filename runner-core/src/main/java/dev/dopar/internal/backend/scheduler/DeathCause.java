package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StatusFile;

/** What a worker's death is put down to. */
enum DeathCause {
    /** It was idle, and nobody ordered it. */
    NOTHING,
    /** It was ordered, or happened in another program's task. */
    KNOWN_CAUSE,
    SET_UP,
    TIMEOUT,
    CRASH,
    /** The task was waiting for its program, and was ended to make room for other work. */
    DISPLACEMENT,
    /** Loading the job was fatal. */
    JOB,
    /** Receiving the next slice was fatal. */
    SLICE;

    /** Call before the worker's slices are taken back. {@code last} is what its status file shows. */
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
            // Calls have nothing in common that they could all be blamed for.
            return CRASH;
        }
        return loading && head.job.kind != JobPlan.Kind.CALLS ? JOB : SLICE;
    }
}
