package dev.dopar.internal.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.closure.LoadedExports;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The task that is running: on a worker one for the whole process, elsewhere one for a thread and its children. */
public final class RunningTask {
    /** The property that gives a worker its slot. */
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

    /** In a watched job, the latest call of the user's code. */
    volatile @Nullable Entry entry;

    /** The command that is the whole of the task, if it is one. */
    volatile @Nullable ProcessHandle command;

    record Entry(Thread thread, long index, long since, boolean over) {}

    RunningTask(long seed, LoadedExports exports) {
        this.seed = seed;
        this.exports = exports;
    }

    public static @Nullable RunningTask current() {
        RunningTask own = OF_THREAD.get();
        // A pool's threads, as under a parallel stream, inherit nothing.
        return own != null
                ? own
                : workerProcess
                        ? ofProcess
                        : Thread.currentThread() instanceof ForkJoinWorkerThread ? latestInThread : null;
    }

    public static void markWorkerProcess() {
        workerProcess = true;
    }

    /** Whether this thread is on a worker, or inside a sequential cluster's task. */
    public static boolean isInside() {
        return workerProcess || OF_THREAD.get() != null;
    }

    public static void setForProcess(@Nullable RunningTask task) {
        ofProcess = task;
    }

    /** Returns the one that it replaces. */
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

    /** How long the user's code last ran, in a watched job. */
    long lastNanos() {
        return lastNanos;
    }

    /** Has a report show this process in place of the task's thread. */
    public void runsAs(ProcessHandle process) {
        command = process;
    }

    public void useSlot(int number) {
        slot = number;
    }

    /** From 0, and below the number of workers. No two running tasks have the same. */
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
