package dev.dopar.internal.backend.spark;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;

/** Starts and tracks the Spark jobs of one dopar job. Each Spark task gets a ticket, a number to claim chunks with. */
final class SparkJobLauncher {
    private static final String DESCRIPTION = "spark.job.description";
    private static final List<String> PROPERTIES = List.of(
            "spark.jobGroup.id", "spark.job.interruptOnCancel", "spark.job.tags", "spark.scheduler.pool", DESCRIPTION);

    private final JavaSparkContext context;
    private final Map<String, String> properties;
    private final List<JavaFutureAction<Void>> running = new ArrayList<>();
    private int tickets;

    /** Captures the Spark properties of the current thread, which must be the one that starts the job. */
    SparkJobLauncher(JavaSparkContext context) {
        this.context = context;
        this.properties = propertiesOfThisThread(context);
    }

    static Map<String, String> propertiesOfThisThread(JavaSparkContext context) {
        Map<String, String> properties = new HashMap<>();
        for (String name : PROPERTIES) {
            String value = context.getLocalProperty(name);
            if (value != null) {
                properties.put(name, value);
            }
        }
        return properties;
    }

    /** Starts a Spark job with {@code count} tasks, and returns their tickets. */
    List<Integer> launch(int count, SlotTask task, String description) {
        List<Integer> fresh = new ArrayList<>();
        while (fresh.size() < count) {
            fresh.add(tickets++);
        }
        PROPERTIES.forEach(name -> context.setLocalProperty(name, properties.get(name)));
        context.setJobDescription(
                description + (properties.containsKey(DESCRIPTION) ? " (" + properties.get(DESCRIPTION) + ")" : ""));
        running.add(context.parallelize(fresh, count).foreachAsync(task));
        return fresh;
    }

    /** Forgets the Spark jobs that have ended. Returns the error of one that failed, or null if none did. */
    @Nullable
    Throwable poll() {
        Throwable failure = null;
        for (Iterator<JavaFutureAction<Void>> each = running.iterator(); each.hasNext(); ) {
            JavaFutureAction<Void> sparkJob = each.next();
            if (sparkJob.isDone()) {
                each.remove();
                try {
                    sparkJob.get();
                } catch (ExecutionException | InterruptedException | CancellationException e) {
                    failure = Objects.requireNonNullElse(e.getCause(), e);
                }
            }
        }
        return failure;
    }

    boolean areOver() {
        return running.isEmpty();
    }

    void cancel() {
        if (!context.sc().isStopped()) {
            running.forEach(sparkJob -> sparkJob.cancel(true));
        }
        running.clear();
    }
}
