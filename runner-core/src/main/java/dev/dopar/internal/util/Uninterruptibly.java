package dev.dopar.internal.util;

import java.util.concurrent.TimeUnit;

/** Waits without being cut short by an interrupt. The thread's interrupt status is restored afterwards. */
public final class Uninterruptibly {
    /** One try at what is being waited for. */
    public interface Attempt {
        /** Blocks for at most {@code nanosLeft}, and returns whether the wait is over. */
        boolean isOver(long nanosLeft) throws InterruptedException;
    }

    private Uninterruptibly() {}

    /** Repeats an attempt until it succeeds, and returns false if the time runs out first. It tries at least once. */
    public static boolean await(long nanos, Attempt attempt) {
        long start = System.nanoTime();
        long left = nanos;
        boolean interrupted = false;
        try {
            do {
                interrupted |= Thread.interrupted();
                try {
                    if (attempt.isOver(left)) {
                        return true;
                    }
                } catch (InterruptedException e) {
                    interrupted = true;
                }
                left = nanos - (System.nanoTime() - start);
            } while (left > 0);
            return false;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Waits at most {@code millis} for a thread to end. It returns at once if that is the current thread. */
    public static void join(Thread thread, long millis) {
        if (thread != Thread.currentThread()) {
            await(TimeUnit.MILLISECONDS.toNanos(millis), nanos -> {
                TimeUnit.NANOSECONDS.timedJoin(thread, nanos);
                return !thread.isAlive();
            });
        }
    }
}
