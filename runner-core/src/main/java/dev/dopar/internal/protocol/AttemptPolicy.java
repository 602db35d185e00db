package dev.dopar.internal.protocol;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/**
 * A job's rules for retries, timeouts and the rate at which attempts start.
 *
 * @param retries how many more attempts follow any failure, or {@link #CRASHES_ONLY}
 * @param firstDelayNanos the delay before the first retry, which doubles for each later one
 * @param timeoutNanos the time limit of one attempt, or 0 for none
 */
public record AttemptPolicy(int retries, long firstDelayNanos, long timeoutNanos, Rate rate) {
    /** The default for {@code retries}: a task is retried once after a crash, and never after another failure. */
    public static final int CRASHES_ONLY = -1;

    public static final AttemptPolicy DEFAULT = new AttemptPolicy(CRASHES_ONLY, 0, 0, Rate.ANY);

    private static final long CENTURY_DAYS = 36_500;

    /** A retry's delay stops doubling at this length. */
    private static final long LONG_DELAY_NANOS = 600_000_000_000L;

    /** No more than {@code starts} attempts start within {@code nanos}. */
    public record Rate(int starts, long nanos) {
        public static final Rate ANY = new Rate(0, 0);
    }

    /** Converts a duration from the user, which must be above zero, to nanoseconds. It is capped at a century. */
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

    /** Returns whether another attempt follows this failed one. Attempts are counted from 1. */
    public boolean retries(TaskFailure.Kind failure, int attempt) {
        return retries == CRASHES_ONLY ? failure == TaskFailure.Kind.CRASHED && attempt == 1 : attempt <= retries;
    }

    /** Returns the least time, in nanoseconds, between the failure of this attempt and the start of the next. */
    public long delayAfter(int attempt) {
        return (long) Math.min(Math.scalb((double) firstDelayNanos, attempt - 1), (double)
                Math.max(firstDelayNanos, LONG_DELAY_NANOS));
    }
}
