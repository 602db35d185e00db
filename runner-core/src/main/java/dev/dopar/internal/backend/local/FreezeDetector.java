package dev.dopar.internal.backend.local;

import java.time.Duration;

/**
 * Tells a frozen worker from a busy or suspended one. Time is counted in the monitoring thread's ticks, so a pause of
 * that thread or of the whole machine does not count against the worker. Nor does a long garbage collection or a
 * debugger.
 */
public final class FreezeDetector {
    /** How long a worker may show no sign of life. */
    public static final long FROZEN_MILLIS = 1000 * Long.getLong("dopar.frozenSeconds", 20);

    private static final long COMPUTING_MILLIS_PER_SECOND = 50;

    private final WorkerProvider.Handle handle;
    private long heartbeat;
    private long stillMillis;
    private Duration cpuTime = Duration.ZERO;

    public FreezeDetector(WorkerProvider.Handle handle) {
        this.handle = handle;
    }

    /** Counts one tick, and returns whether the worker is frozen. A live worker keeps changing {@code beat}. */
    public boolean isFrozen(long beat, long tickMillis) {
        long before = stillMillis;

        stillMillis = beat == heartbeat ? stillMillis + tickMillis : 0;
        heartbeat = beat;
        if (before / 1000 < stillMillis / 1000 && isComputing()) {
            stillMillis = 0;
        }
        return stillMillis > FROZEN_MILLIS && !handle.isDebugged();
    }

    private boolean isComputing() {
        Duration before = cpuTime;
        cpuTime = ProcessHandle.of(handle.pid())
                .flatMap(process -> process.info().totalCpuDuration())
                .orElse(Duration.ZERO);
        return cpuTime.minus(before).toMillis() > COMPUTING_MILLIS_PER_SECOND;
    }
}
