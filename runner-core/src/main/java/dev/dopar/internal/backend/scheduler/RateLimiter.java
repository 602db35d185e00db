package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.AttemptPolicy;
import java.util.PriorityQueue;

/**
 * Enforces a job's {@link AttemptPolicy.Rate}. An attempt really starts some time after it is dispatched, so it counts
 * against the limit from its dispatch until a whole period after it is known to have started. Not thread-safe.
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

    /** Returns how long to wait before another attempt may be allowed, or 0 if one is allowed at once. */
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
