package dev.dopar.internal.job.call;

import dev.dopar.internal.util.DaemonThreads;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Completes futures that have callbacks, which may block for any time. One thread serves while none does; whenever
 * the queue stands still, another is added. Threads end when they have had nothing to do for a second.
 */
final class CallbackExecutor {
    static final long PATIENCE_NANOS = 5_000_000;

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

    /** Call now and then from one thread. Returns whether anything is waiting, so that it should be called again. */
    boolean unblock() {
        Runnable first = pool.getQueue().peek();
        if (first != head) {
            head = first;
            headSince = System.nanoTime();
        } else if (first != null && System.nanoTime() - headSince >= PATIENCE_NANOS) {
            pool.setCorePoolSize(pool.getPoolSize() + 1);
            headSince = System.nanoTime();
        }
        return first != null;
    }

    /** What is queued still runs, though the callbacks that are running now may never return. */
    void close() {
        pool.setCorePoolSize(pool.getPoolSize() + 1);
        pool.shutdown();
    }
}
