package dev.dopar.internal.backend.inprocess;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.AwakeClock;
import dev.dopar.internal.util.DaemonThreads;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Interrupts in-process tasks that exceed their timeout. Thread-safe. */
final class TimeoutTimer {
    private static final long CHECK_MILLIS = 10;

    private @Nullable ScheduledThreadPoolExecutor timer;

    /** Sets an alarm for the current thread. Time spent suspended, or while {@code isWaiting}, does not count. */
    Alarm set(long timeoutNanos, BooleanSupplier isWaiting) {
        Alarm alarm = new Alarm(timeoutNanos, isWaiting);
        alarm.checks = repeat(Math.min(timeoutNanos, TimeUnit.MILLISECONDS.toNanos(CHECK_MILLIS)), alarm::check);
        return alarm;
    }

    synchronized Future<?> repeat(long periodNanos, Runnable work) {
        if (timer == null) {
            timer = new ScheduledThreadPoolExecutor(1, new DaemonThreads("timeouts"));
            timer.setRemoveOnCancelPolicy(true);
        }
        return timer.scheduleWithFixedDelay(work, periodNanos, periodNanos, TimeUnit.NANOSECONDS);
    }

    synchronized void close() {
        if (timer != null) {
            timer.shutdownNow();
        }
    }

    static final class Alarm {
        private final Thread thread = Thread.currentThread();
        private final AwakeClock clock = new AwakeClock(10 * CHECK_MILLIS);
        private final BooleanSupplier isWaiting;
        private @Nullable Future<?> checks;
        private long nanosLeft;
        private long lastCheck;
        private boolean cleared;
        private byte @Nullable [] stuckAt;

        private Alarm(long timeoutNanos, BooleanSupplier isWaiting) {
            this.nanosLeft = timeoutNanos;
            this.isWaiting = isWaiting;
        }

        /**
         * Cancels the alarm, and must be called on the task's thread. If the timeout has passed, this clears the
         * interrupt and returns the task's stack at that moment. Otherwise it returns null.
         */
        synchronized byte @Nullable [] clear() {
            requireNonNull(checks).cancel(false);
            cleared = true;
            if (stuckAt != null) {
                Thread.interrupted();
            }
            return stuckAt;
        }

        private synchronized void check() {
            long now = clock.nanos();
            nanosLeft -= isWaiting.getAsBoolean() ? 0 : now - lastCheck;
            lastCheck = now;
            if (nanosLeft <= 0 && !cleared && stuckAt == null) {
                stuckAt = TaskFailure.stackOf(thread, "where the task was stuck");
                thread.interrupt();
            }
        }
    }
}
