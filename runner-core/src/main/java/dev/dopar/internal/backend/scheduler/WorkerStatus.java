package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.StatusFile;

/**
 * What a worker's status file shows at one moment.
 *
 * @param foreign whether the worker is busy for another program
 * @param waitId as in {@link StatusFile#waitId}
 */
public record WorkerStatus(StatusFile.Phase phase, boolean foreign, long slice, long index, long waitId) {
    public static final WorkerStatus NOTHING = new WorkerStatus(StatusFile.Phase.IDLE, false, 0, 0, 0);

    boolean isWaiting() {
        return waitId != 0;
    }

    boolean isSameStep(WorkerStatus other) {
        return phase == other.phase && foreign == other.foreign && slice == other.slice && index == other.index;
    }
}
