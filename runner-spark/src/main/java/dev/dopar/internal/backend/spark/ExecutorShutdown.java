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

/** Ends a cluster's workers. Spark cannot address an executor, so tasks are sent until each executor has run one. */
final class ExecutorShutdown {
    private static final long LIMIT_SECONDS = 10;

    /** How long each task occupies its core, so that Spark places the other tasks elsewhere. */
    private static final long HOLD_NANOS = 30_000_000;

    private ExecutorShutdown() {}

    static void send(JavaSparkContext context, String cluster, ThreadFactory threads) {
        // A separate thread leaves the caller's job description and interrupt status alone.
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
                // The remaining executors are busy with other work. Their idle workers end by themselves later.
                round.cancel(true);
                return;
            }
        }
    }

    /** Returns the number of executors. Spark's list also includes the driver. */
    private static int executors(JavaSparkContext context) {
        return context.isLocal() ? 1 : context.sc().getExecutorMemoryStatus().size() - 1;
    }

    private static String closeHere(String cluster) {
        ExecutorSlotPool.close(cluster);
        LockSupport.parkNanos(HOLD_NANOS);
        return SparkEnv.get().executorId();
    }
}
