package dev.dopar.internal.util;

import java.util.concurrent.TimeUnit;

/**
 * A clock that leaves out the time for which this process was suspended, as by Ctrl-Z or a sleeping laptop. It must be
 * read regularly, because it treats a long gap between two readings as a suspension. Not thread-safe.
 */
public final class AwakeClock {
    private final long longestGap;
    private long lastReading = System.nanoTime();
    private long awake;

    /** Creates a clock that advances by at most {@code longestGapMillis} between two readings. */
    public AwakeClock(long longestGapMillis) {
        this.longestGap = TimeUnit.MILLISECONDS.toNanos(longestGapMillis);
    }

    /** Returns the time since this clock was created, without suspensions. */
    public long nanos() {
        long now = System.nanoTime();
        awake += Math.min(now - lastReading, longestGap);
        lastReading = now;
        return awake;
    }
}
