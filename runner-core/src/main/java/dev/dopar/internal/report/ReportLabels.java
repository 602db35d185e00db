package dev.dopar.internal.report;

import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * The words with which a report names its job and tasks, which differ between a loop and a batch.
 *
 * @param noun "task" or "row"
 * @param columns the heading of a {@link ReportRow}'s number, then those of its cells
 * @param maxRows how many rows that succeeded are listed, and how many that did not
 * @param label describes a task from its index and its {@link JobReport#offered} input, without running user code
 */
public record ReportLabels(
        String title,
        String noun,
        List<String> columns,
        int maxRows,
        BiFunction<Long, @Nullable Object, String> label) {
    private static final int MAX_TASKS = 50_000;

    /** Returns the labels of a loop, whose inputs are numbers or have already been converted to text. */
    public static ReportLabels ofLoop(String location) {
        return new ReportLabels(
                location,
                "task",
                List.of("Task", "Input"),
                MAX_TASKS,
                (index, input) -> "task " + index + " (input " + input + ")");
    }
}
