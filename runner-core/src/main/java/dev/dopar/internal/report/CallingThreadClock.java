package dev.dopar.internal.report;

import java.util.concurrent.atomic.AtomicLongArray;

/** Measures how a job's calling thread spends its time. That thread updates it, and the report's thread reads it. */
public final class CallingThreadClock {
    public enum Activity {
        /** Encoding, decoding and printing. */
        SENDING,
        READING_INPUT,
        TAKING_RESULTS,
        WAITING
    }

    /** A clock that measures nothing, for a job without a report. */
    public static final CallingThreadClock NONE = new CallingThreadClock();

    private final AtomicLongArray nanos = new AtomicLongArray(Activity.values().length);
    private Activity activity = Activity.WAITING;
    private long since;

    public void switchTo(Activity next) {
        if (this != NONE) {
            long now = System.nanoTime();
            nanos.setOpaque(activity.ordinal(), nanos.getPlain(activity.ordinal()) + now - since);
            activity = next;
            since = now;
        }
    }

    long nanos(Activity what) {
        return nanos.getOpaque(what.ordinal());
    }
}
