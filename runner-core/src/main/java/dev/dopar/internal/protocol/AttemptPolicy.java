package dev.dopar.internal.protocol;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/**
 * When a job's attempts may start, and how long they may take.
 *
 * @param retries how many more attempts follow any failure, or {@link #CRASHES_ONLY}
 * @param firstDelayNanos before the first of them
 * @param timeoutNanos 0 for none
 */
public record AttemptPolicy(int retries, long firstDelayNanos, long timeoutNanos, Rate rate) {
    public static final int CRASHES_ONLY = -1;
    public static final AttemptPolicy DEFAULT = new AttemptPolicy(CRASHES_ONLY, 0, 0, Rate.ANY);

    private static final long CENTURY_DAYS = 36_500;

    /** A delay stops doubling here. */
    private static final long LONG_DELAY_NANOS = 600_000_000_000L;

    /** No more than {@code starts} attempts start within {@code nanos}. */
    public record Rate(int starts, long nanos) {
        public static final Rate ANY = new Rate(0, 0);
    }

    /** A user's time, which must be above zero. One of over a century counts as that. */
    public static long nanosOf(String name, Duration time) {
        if (requireNonNull(time, name).isNegative() || time.isZero()) {
            throw new IllegalArgumentException(name + " must be above zero, but was " + time);
        }
        return (time.toDays() > CENTURY_DAYS ? Duration.ofDays(CENTURY_DAYS) : time).toNanos();
    }

    public AttemptPolicy withRetries(int count, long delayNanos) {
        return new AttemptPolicy(count, delayNanos, timeoutNanos, rate);
    }

    public AttemptPolicy withTimeout(long nanos) {
        return new AttemptPolicy(retries, firstDelayNanos, nanos, rate);
    }

    public AttemptPolicy withRate(Rate limit) {
        return new AttemptPolicy(retries, firstDelayNanos, timeoutNanos, limit);
    }

    public boolean limitsRate() {
        return rate.starts() > 0;
    }

    /** Whether another attempt follows this one, counted from 1. */
    public boolean retries(TaskFailure.Kind failure, int attempt) {
        return retries == CRASHES_ONLY ? failure == TaskFailure.Kind.CRASHED && attempt == 1 : attempt <= retries;
    }

    /** The least time between the failure of this attempt and the next. */
    public long delayAfter(int attempt) {
        return (long) Math.min(Math.scalb((double) firstDelayNanos, attempt - 1), (double)
                Math.max(firstDelayNanos, LONG_DELAY_NANOS));
    }
}
