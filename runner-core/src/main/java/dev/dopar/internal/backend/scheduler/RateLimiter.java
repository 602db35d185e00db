package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.AttemptPolicy;
import java.util.PriorityQueue;

/**
 * Keeps a job to its {@link AttemptPolicy.Rate}. An attempt starts some time after it is let go, so it takes up room from
 * then until a whole span after it is known to have started. Not thread-safe.
 */
public final class RateLimiter {
    /** How long a job's first attempt on a worker may be loading classes before the user's code runs. */
    public static final long FIRST_START_NANOS = 500_000_000;

    private final AttemptPolicy.Rate rate;
    private final PriorityQueue<Long> starts = new PriorityQueue<>();
    private int reserved;

    public RateLimiter(AttemptPolicy.Rate rate) {
        this.rate = rate;
    }

    /** How long until there may be room for another attempt; 0 if there is. */
    public long nanosToWait(long now) {
        while (!starts.isEmpty() && now - starts.element() >= rate.nanos()) {
            starts.remove();
        }
        if (rate.starts() == 0 || reserved + starts.size() < rate.starts()) {
            return 0;
        }
        return starts.isEmpty() ? rate.nanos() : starts.element() + rate.nanos() - now;
    }

    /** Counts an attempt that has started by this time. */
    public void count(long time) {
        if (rate.starts() > 0) {
            starts.add(time);
        }
    }

    void reserve() {
        reserved++;
    }

    void release() {
        reserved--;
    }
}
