package dev.dopar.internal.report;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One row of a report's table: a task, or a row of a batch.
 *
 * @param number a task's index, or a line number in a batch's table
 * @param attempt null if the task did not run
 * @param texts called only if the row is listed
 */
public record ReportRow(
        long number, Status status, @Nullable Attempt attempt, Supplier<Texts> texts) {
    /** How a row ended. The page's script relies on the ordinals. */
    public enum Status {
        OK,
        FAILED,
        /** The job stopped before this row. */
        SKIPPED
    }

    /** The task's last attempt. {@code started} is in nanoseconds since the epoch. */
    public record Attempt(int number, int worker, long started, long nanos, boolean restored) {}

    public record Texts(
            List<String> cells,
            String result,
            String error,
            String log,
            @Nullable Throwable thrown) {}
}
