package dev.dopar.internal.job.loop;

import dev.dopar.internal.backend.ChunkingHints;

/**
 * Chooses the size of each chunk from measured task times: one task at first, then a few milliseconds of work. If the
 * task's previous job suggests that the whole job is that short, it is divided evenly among the workers at once,
 * provided that the back end can take back a chunk that proves slow.
 */
public final class ChunkSizer {
    /** The weight that earlier measurements keep at each new one. */
    private static final double DECAY = 0.6;

    /** Near the end of a job chunks shrink, but not below the minimum chunk time divided by this. */
    private static final int SHRINK = 4;

    /** A chunk lasts the job's elapsed time divided by this, so short jobs stay balanced and long ones efficient. */
    private static final int SHARE_OF_ELAPSED = 25;

    private final int fixed;

    private final long start = System.nanoTime();
    private final TaskDurationCache.Estimate last;
    private final int initialSize;
    private long measured;
    private double tasks;
    private double nanos;
    private double bytes;

    /** {@code fixed} is the chunk size, or 0 for automatic. {@code size} is the input count, or negative if unknown. */
    public ChunkSizer(ChunkingHints hints, int fixed, long size, TaskDurationCache.Estimate last) {
        this.fixed = hints == ChunkingHints.ONE_BY_ONE ? 1 : fixed;
        this.last = last;
        long each = (size + hints.workers() - 1) / Math.max(1, hints.workers());
        double known = last.nanos;
        boolean isSmall = known > 0
                && each <= hints.maxGuessedTasks()
                && (double) each * known < 2.0 * (double) hints.minChunkNanos();
        this.initialSize = isSmall && size > 0 ? (int) each : 0;
    }

    boolean isGuessing() {
        return fixed == 0 && measured == 0;
    }

    boolean isFixed() {
        return fixed > 0;
    }

    void measure(int count, long busyNanos, long resultBytes) {
        measured += count;
        tasks = tasks * DECAY + count;
        nanos = nanos * DECAY + (double) busyNanos;
        bytes = bytes * DECAY + (double) resultBytes;
        last.nanos = nanos / tasks;
    }

    /** Returns the size of the next chunk. {@code remaining} counts the unread inputs, and is negative if unknown. */
    int next(ChunkingHints hints, long remaining) {
        if (fixed > 0 || measured == 0) {
            return fixed > 0 ? fixed : Math.max(initialSize, 1);
        }
        long target = Math.max(
                hints.minChunkNanos(), Math.min(hints.maxChunkNanos(), (System.nanoTime() - start) / SHARE_OF_ELAPSED));
        double size = Math.min(tasks * (double) target / (nanos + 1), tasks * hints.maxChunkBytes() / (bytes + 1));
        size = Math.min(size, (double) Math.min(hints.maxChunkTasks(), hints.growth() * measured));
        if (remaining >= 0) {
            size = Math.min(
                    size,
                    Math.max(
                            (double) remaining / hints.workers(),
                            tasks * (double) hints.minChunkNanos() / SHRINK / (nanos + 1)));
        }
        return Math.max(1, (int) size);
    }
}
