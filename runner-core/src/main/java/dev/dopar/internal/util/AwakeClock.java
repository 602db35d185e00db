package dev.dopar.internal.util;

import java.util.concurrent.TimeUnit;

/**
 * Time without the spans for which this process was suspended, as by Ctrl-Z or a sleeping laptop. It must be read
 * regularly, and takes a longer gap between two readings for a suspension. Not thread-safe.
 */
public final class AwakeClock {
    private final long longestGap;
    private long lastReading = System.nanoTime();
    private long awake;

    /** No gap counts for more than {@code longestGapMillis}. */
    public AwakeClock(long longestGapMillis) {
        this.longestGap = TimeUnit.MILLISECONDS.toNanos(longestGapMillis);
    }

    /** Since it was made. */
    public long nanos() {
        long now = System.nanoTime();
        awake += Math.min(now - lastReading, longestGap);
        lastReading = now;
        return awake;
    }
}
