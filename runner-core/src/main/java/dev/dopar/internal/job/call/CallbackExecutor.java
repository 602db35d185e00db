package dev.dopar.internal.job.call;

import dev.dopar.internal.util.DaemonThreads;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Completes futures that have callbacks, which may block for any length of time. One thread is enough while no callback
 * blocks, and another is added whenever the queue stalls. A thread ends after a second without work.
 */
final class CallbackExecutor {
    static final long STALL_NANOS = 5_000_000;

    @SuppressWarnings("ErroneousThreadPoolConstructorChecker") // unblock() raises the core size
    private final ThreadPoolExecutor pool = new ThreadPoolExecutor(
            1, Integer.MAX_VALUE, 1, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), new DaemonThreads("callback"));

    private @Nullable Runnable head;
    private long headSince;

    CallbackExecutor() {
        pool.allowCoreThreadTimeOut(true);
    }

    void execute(Runnable completion) {
        try {
            pool.execute(completion);
        } catch (RejectedExecutionException closed) {
            completion.run();
        }
    }

    /** Adds a thread if the queue has stalled. Call periodically, from one thread, for as long as it returns true. */
    boolean growIfStalled() {
        Runnable first = pool.getQueue().peek();
        if (first != head) {
            head = first;
            headSince = System.nanoTime();
        } else if (first != null && System.nanoTime() - headSince >= STALL_NANOS) {
            pool.setCorePoolSize(pool.getPoolSize() + 1);
            headSince = System.nanoTime();
        }
        return first != null;
    }

    /** Shuts the pool down. An extra thread runs what is queued, since running callbacks may never return. */
    void close() {
        pool.setCorePoolSize(pool.getPoolSize() + 1);
        pool.shutdown();
    }
}
