package dev.dopar.internal.job.loop;

import dev.dopar.internal.backend.ChunkingHints;

/**
 * Sizes chunks from measured tasks: one task at first, then a few milliseconds of work. A job that was that small the last
 * time is just divided among the workers, where a wrong guess can be undone.
 */
public final class ChunkSizer {
    /** The weight that earlier measurements keep at each new one. */
    private static final double MEMORY = 0.6;

    /** Near the end of a job chunks shrink, but not below this share of the shortest. */
    private static final int SHRINK = 4;

    /** A chunk is this share of the time that the job has run, so a short job stays balanced and a long one lean. */
    private static final int SHARE_OF_ELAPSED = 25;

    private final int fixed;

    private final long start = System.nanoTime();
    private final TaskDurationCache.Last last;
    private final int share;
    private long measured;
    private double tasks;
    private double nanos;
    private double bytes;

    /** {@code size} is negative if not known. */
    public ChunkSizer(ChunkingHints pacing, int fixed, long size, TaskDurationCache.Last last) {
        this.fixed = pacing == ChunkingHints.ONE_BY_ONE ? 1 : fixed;
        this.last = last;
        long each = (size + pacing.workers() - 1) / Math.max(1, pacing.workers());
        double known = last.nanos;
        boolean isSmall = known > 0
                && each <= pacing.maxGuessedTasks()
                && (double) each * known < 2.0 * (double) pacing.minChunkNanos();
        this.share = isSmall && size > 0 ? (int) each : 0;
    }

    boolean isGuessing() {
        return fixed == 0 && measured == 0;
    }

    boolean isFixed() {
        return fixed > 0;
    }

    void measure(int count, long busyNanos, long resultBytes) {
        measured += count;
        tasks = tasks * MEMORY + count;
        nanos = nanos * MEMORY + (double) busyNanos;
        bytes = bytes * MEMORY + (double) resultBytes;
        last.nanos = nanos / tasks;
    }

    /** {@code remaining} is negative if not known. */
    int next(ChunkingHints pacing, long remaining) {
        if (fixed > 0 || measured == 0) {
            return fixed > 0 ? fixed : Math.max(share, 1);
        }
        long target = Math.max(
                pacing.minChunkNanos(),
                Math.min(pacing.maxChunkNanos(), (System.nanoTime() - start) / SHARE_OF_ELAPSED));
        double size = Math.min(tasks * (double) target / (nanos + 1), tasks * pacing.maxChunkBytes() / (bytes + 1));
        size = Math.min(size, (double) Math.min(pacing.maxChunkTasks(), pacing.growth() * measured));
        if (remaining >= 0) {
            size = Math.min(
                    size,
                    Math.max(
                            (double) remaining / pacing.workers(),
                            tasks * (double) pacing.minChunkNanos() / SHRINK / (nanos + 1)));
        }
        return Math.max(1, (int) size);
    }
}
