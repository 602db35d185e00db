package dev.dopar.internal.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.closure.LoadedExports;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The state behind {@code TaskContext}: the running task's index, attempt, exports and random stream. A worker has one
 * current instance for the whole process. In the program, one belongs to a thread and the threads that it starts.
 */
public final class RunningTask {
    /** The system property that gives a worker its slot. */
    public static final String SLOT = "dopar.worker.slot";

    private static final ThreadLocal<@Nullable RunningTask> OF_THREAD = new InheritableThreadLocal<>();
    private static volatile @Nullable RunningTask ofProcess;
    private static volatile @Nullable RunningTask latestInThread;
    private static volatile boolean workerProcess;

    private final long seed;
    private final LoadedExports exports;
    private int slot = Integer.getInteger(SLOT, 0);
    private long index;
    private int attempt;
    private @Nullable RandomGenerator random;
    private long lastNanos;

    /** The latest call of the user's code. Null before the first, and in a job without a report. */
    volatile @Nullable Entry entry;

    /** The process that the task runs, if the task is a batch's command. */
    volatile @Nullable ProcessHandle command;

    record Entry(Thread thread, long index, long since, boolean over) {}

    RunningTask(long seed, LoadedExports exports) {
        this.seed = seed;
        this.exports = exports;
    }

    /** Returns the current thread's task, or null outside a task. */
    public static @Nullable RunningTask current() {
        RunningTask own = OF_THREAD.get();
        // The threads of a ForkJoinPool, as in a parallel stream, do not inherit the thread-local value.
        return own != null
                ? own
                : workerProcess
                        ? ofProcess
                        : Thread.currentThread() instanceof ForkJoinWorkerThread ? latestInThread : null;
    }

    public static void markWorkerProcess() {
        workerProcess = true;
    }

    /** Returns whether this thread is on a worker, or inside a task that runs in the program. */
    public static boolean isInside() {
        return workerProcess || OF_THREAD.get() != null;
    }

    public static void setForProcess(@Nullable RunningTask task) {
        ofProcess = task;
    }

    /** Sets the current thread's task, and returns the previous one or null. */
    public static @Nullable RunningTask setForThread(@Nullable RunningTask task) {
        RunningTask outer = OF_THREAD.get();
        OF_THREAD.set(task);
        latestInThread = task;
        return outer;
    }

    void begin(long taskIndex, int taskAttempt) {
        index = taskIndex;
        attempt = taskAttempt;
        random = null;
    }

    void enter() {
        command = null;
        entry = new Entry(Thread.currentThread(), index, System.nanoTime(), false);
    }

    void leave() {
        Entry running = requireNonNull(entry);
        lastNanos = System.nanoTime() - running.since();
        entry = new Entry(running.thread(), running.index(), running.since(), true);
    }

    /** Returns how long the user's code last ran. This is measured only in a job with a report. */
    long lastNanos() {
        return lastNanos;
    }

    /** Makes the report show this process instead of the task's thread. */
    public void runsAs(ProcessHandle process) {
        command = process;
    }

    public void useSlot(int number) {
        slot = number;
    }

    /** Returns a number from 0 to below the number of workers, which no other running task has. */
    public int slot() {
        return slot;
    }

    public long index() {
        return index;
    }

    public int attempt() {
        return attempt;
    }

    public LoadedExports exports() {
        return exports;
    }

    public synchronized RandomGenerator random() {
        if (random == null) {
            random = new SeededRandom(seed, index);
        }
        return random;
    }
}
