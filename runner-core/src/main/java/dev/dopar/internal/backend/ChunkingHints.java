package dev.dopar.internal.backend;

/**
 * A back end's advice on how large a job's chunks should be, and how many should be in flight.
 *
 * @param workers how many tasks the back end can run at once at present
 * @param chunks how many unfinished chunks keep it busy
 * @param minChunkNanos how much work a chunk should hold early in a job
 * @param maxChunkNanos how much work a chunk should hold late in a long job
 * @param growth a chunk is at most this many times the number of tasks measured so far
 * @param maxGuessedTasks the most tasks in a chunk before any task has been measured; 1 unless the back end can take
 *     back the rest of a chunk that proves slow
 * @param maxChunkTasks the most tasks in a chunk whose size is chosen automatically
 * @param maxChunkCalls the most calls in a chunk, which has its own limit because their durations are unknown
 * @param maxChunkBytes a chunk ends when its inputs or likely results reach this size
 */
public record ChunkingHints(
        int workers,
        int chunks,
        long minChunkNanos,
        long maxChunkNanos,
        int growth,
        int maxGuessedTasks,
        int maxChunkTasks,
        int maxChunkCalls,
        int maxChunkBytes) {
    /** In a chunk with more tasks than this, the tasks are too short to be worth timing one by one. */
    public static final int TIMED_TASKS = 256;

    /** Offers one task at a time, and only when its result is wanted. */
    public static final ChunkingHints ONE_BY_ONE = new ChunkingHints(1, 1, 0, 0, 1, 1, 1, 1, 1);

    public static ChunkingHints local(int workers) {
        return new ChunkingHints(workers, 4 * workers, 2_000_000, 30_000_000, 64, TIMED_TASKS, 8192, 1024, 256 * 1024);
    }

    public static ChunkingHints oneTaskPerChunk(int workers) {
        return new ChunkingHints(workers, Math.max(16, 2 * workers), 0, 0, 1, 1, 1, 1, 256 * 1024);
    }
}
