package dev.dopar.internal.job.delivery;

/**
 * Limits how much of one job's results, failures and output may be buffered until the program uses it.
 *
 * @param memory bytes in the heap; any more is written to disk
 * @param disk bytes on disk; beyond this the job is paused
 */
public record BufferLimits(long memory, long disk) {
    private static final long MEBIBYTE = 1 << 20;

    public static BufferLimits ofLoop() {
        return new BufferLimits(16 * MEBIBYTE, Math.max(0, Long.getLong("dopar.diskMiB", 512)) * MEBIBYTE);
    }

    /** Returns the limits for calls. Their output prints at once, so a larger buffer would only delay other results. */
    public static BufferLimits ofCalls() {
        return new BufferLimits(4 * MEBIBYTE, 0);
    }
}
