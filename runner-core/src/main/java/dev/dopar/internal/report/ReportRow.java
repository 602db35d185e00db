package dev.dopar.internal.report;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A line of the page's table.
 *
 * @param number a task's index, or a table's line
 * @param attempt null if it did not run
 * @param texts asked for only if the row is listed
 */
public record ReportRow(
        long number, Status status, @Nullable Attempt attempt, Supplier<Texts> texts) {
    /** The page knows them by their ordinals. */
    public enum Status {
        OK,
        FAILED,
        /** The job stopped before it. */
        SKIPPED
    }

    /** The last one. {@code started} is in nanoseconds since the epoch. */
    public record Attempt(int number, int worker, long started, long nanos, boolean restored) {}

    public record Texts(
            List<String> cells,
            String result,
            String error,
            String log,
            @Nullable Throwable thrown) {}
}
