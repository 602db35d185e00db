package dev.dopar.internal.job.delivery;

/**
 * How much of one job's results, failures and output may wait for the caller.
 *
 * @param memory bytes in the heap; more goes to disk
 * @param disk bytes on disk; past this the job's workers wait
 */
public record BufferLimits(long memory, long disk) {
    private static final long MEBIBYTE = 1 << 20;

    public static BufferLimits ofLoop() {
        return new BufferLimits(16 * MEBIBYTE, Math.max(0, Long.getLong("dopar.diskMiB", 512)) * MEBIBYTE);
    }

    /** Their output is printed as it comes, so a longer queue would only delay other calls' results. */
    public static BufferLimits ofCalls() {
        return new BufferLimits(4 * MEBIBYTE, 0);
    }
}
