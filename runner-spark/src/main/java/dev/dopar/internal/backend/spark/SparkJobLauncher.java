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

/** The Spark jobs of one dopar job. Each of their tasks has a ticket, with which it claims chunks. */
final class SparkJobLauncher {
    private static final String DESCRIPTION = "spark.job.description";
    private static final List<String> PROPERTIES = List.of(
            "spark.jobGroup.id", "spark.job.interruptOnCancel", "spark.job.tags", "spark.scheduler.pool", DESCRIPTION);

    private final JavaSparkContext context;
    private final Map<String, String> properties;
    private final List<JavaFutureAction<Void>> running = new ArrayList<>();
    private int tickets;

    /** Call on the thread that starts the job. */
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

    /** Returns the tickets. */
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

    /** Forgets those that have ended, and gives why one has failed, if one has. */
    @Nullable
    Throwable poll() {
        Throwable failure = null;
        for (Iterator<JavaFutureAction<Void>> each = running.iterator(); each.hasNext(); ) {
            JavaFutureAction<Void> wave = each.next();
            if (wave.isDone()) {
                each.remove();
                try {
                    wave.get();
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
            running.forEach(wave -> wave.cancel(true));
        }
        running.clear();
    }
}
