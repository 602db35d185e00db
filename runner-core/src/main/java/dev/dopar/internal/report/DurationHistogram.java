package dev.dopar.internal.report;

import java.util.List;

/** A histogram of task times, with four bins to each power of ten, from a microsecond up. */
final class DurationHistogram {
    private static final int BINS = 52;

    private final long[] succeeded = new long[BINS];
    private final long[] failed = new long[BINS];
    private long successes;

    void add(long nanos, long count, boolean inFailure) {
        int bin = (int) Math.min(BINS - 1, 4 * Math.log10(Math.max(1, (double) nanos / 1000)));
        (inFailure ? failed : succeeded)[bin] += count;
        successes += inFailure ? 0 : count;
    }

    long successes() {
        return successes;
    }

    /** Returns an upper bound for the 90th percentile of the times of successful tasks. */
    double percentile90Nanos() {
        int bin = 0;
        for (long below = succeeded[0]; below * 10 < successes * 9; below += succeeded[bin]) {
            bin++;
        }
        return 1000 * Math.pow(10, (bin + 1) / 4.0);
    }

    List<long[]> describe() {
        return List.of(succeeded.clone(), failed.clone());
    }
}
