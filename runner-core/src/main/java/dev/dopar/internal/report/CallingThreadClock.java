package dev.dopar.internal.report;

import java.util.concurrent.atomic.AtomicLongArray;

/** Measures how a job's calling thread spends its time. That thread updates it, and the report's thread reads it. */
public final class CallingThreadClock {
    public enum Doing {
        /** Encoding, decoding and printing. */
        SENDING,
        READING_INPUT,
        TAKING_RESULTS,
        WAITING
    }

    /** A clock that measures nothing, for a job without a report. */
    public static final CallingThreadClock NONE = new CallingThreadClock();

    private final AtomicLongArray nanos = new AtomicLongArray(Doing.values().length);
    private Doing doing = Doing.WAITING;
    private long since;

    public void now(Doing next) {
        if (this != NONE) {
            long now = System.nanoTime();
            nanos.setOpaque(doing.ordinal(), nanos.getPlain(doing.ordinal()) + now - since);
            doing = next;
            since = now;
        }
    }

    long nanos(Doing what) {
        return nanos.getOpaque(what.ordinal());
    }
}
