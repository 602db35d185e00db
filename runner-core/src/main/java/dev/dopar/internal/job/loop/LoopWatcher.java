package dev.dopar.internal.job.loop;

import dev.dopar.internal.util.DaemonThreads;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Calls {@link LoopRun#watch} every 10 ms for each of a cluster's open runs, since their calling threads may be
 * blocked. The watcher's thread parks when there have been no runs for a second.
 */
public final class LoopWatcher {
    private static final long TICK_NANOS = 10_000_000;
    private static final int IDLE_TICKS = 100;

    private final Set<LoopRun> runs;
    private volatile @Nullable Thread thread;
    private volatile boolean parked;
    private volatile boolean closed;

    /** {@code runs} is a concurrent set that others change. */
    public LoopWatcher(Set<LoopRun> runs) {
        this.runs = runs;
    }

    /** Starts or unparks the watcher's thread. Call after adding a run. */
    public synchronized void wake() {
        if (thread == null && !closed) {
            thread = DaemonThreads.start("watcher", new Ticks());
        } else if (parked) {
            LockSupport.unpark(thread);
        }
    }

    public synchronized void close() {
        closed = true;
        LockSupport.unpark(thread);
    }

    private final class Ticks implements Runnable {
        @Override
        public void run() {
            for (int idle = 0; !closed; idle = runs.isEmpty() ? idle + 1 : 0) {
                parked = idle > IDLE_TICKS;
                LockSupport.parkNanos(parked && runs.isEmpty() ? Long.MAX_VALUE : TICK_NANOS);
                Thread.interrupted();
                for (LoopRun run : runs) {
                    run.watch();
                }
            }
        }
    }
}
