package dev.dopar.internal.report;

import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * How a page names its job and that job's tasks.
 *
 * @param noun "task" or "row"
 * @param columns the heading of a {@link ReportRow}'s number, then those of its cells
 * @param maxRows how many rows that succeeded are listed, and how many that did not
 * @param label words a task from its index and what {@link JobReport#offered} was given; it runs none of the user's code
 */
public record ReportLabels(
        String title,
        String noun,
        List<String> columns,
        int maxRows,
        BiFunction<Long, @Nullable Object, String> label) {
    private static final int MAX_TASKS = 50_000;

    /** For inputs that are numbers, or have been put in words. */
    public static ReportLabels ofLoop(String place) {
        return new ReportLabels(
                place,
                "task",
                List.of("Task", "Input"),
                MAX_TASKS,
                (index, input) -> "task " + index + " (input " + input + ")");
    }
}
