package dev.dopar.internal.backend.spark;

import dev.dopar.internal.util.Uninterruptibly;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.api.java.JavaSparkContext;

/** Ends a cluster's workers. Spark cannot address an executor, so tasks are sent until each has run one. */
final class ExecutorShutdown {
    private static final long LIMIT_SECONDS = 10;

    /** A task holds its place this long, so that the others go elsewhere. */
    private static final long HOLD_NANOS = 30_000_000;

    private ExecutorShutdown() {}

    static void send(JavaSparkContext context, String cluster, ThreadFactory threads) {
        // On a thread of its own, so that the caller's job description and interrupt are left alone.
        Thread sender = threads.newThread(() -> {
            try {
                sendToAll(context, cluster);
            } catch (InterruptedException | ExecutionException | RuntimeException e) {
                // The context has stopped, and workers end with their executors.
            }
        });
        sender.start();
        Uninterruptibly.join(sender, TimeUnit.SECONDS.toMillis(LIMIT_SECONDS + 1));
    }

    private static void sendToAll(JavaSparkContext context, String cluster)
            throws InterruptedException, ExecutionException {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(LIMIT_SECONDS);
        Set<String> told = new HashSet<>();
        context.setJobDescription("dopar: closing the cluster");
        while (!context.sc().isStopped() && told.size() < executors(context)) {
            int tasks =
                    2 * Math.max(executors(context), Math.min(context.defaultParallelism(), 64 * executors(context)));
            JavaFutureAction<List<String>> round = context.parallelize(Collections.nCopies(tasks, cluster), tasks)
                    .map(ExecutorShutdown::closeHere)
                    .collectAsync();
            try {
                told.addAll(round.get(Math.max(1, deadline - System.nanoTime()), TimeUnit.NANOSECONDS));
            } catch (TimeoutException e) {
                // Busy with other work. Their idle workers end by themselves in time.
                round.cancel(true);
                return;
            }
        }
    }

    /** The driver is listed too. */
    private static int executors(JavaSparkContext context) {
        return context.isLocal() ? 1 : context.sc().getExecutorMemoryStatus().size() - 1;
    }

    private static String closeHere(String cluster) {
        ExecutorSlotPool.close(cluster);
        LockSupport.parkNanos(HOLD_NANOS);
        return SparkEnv.get().executorId();
    }
}
