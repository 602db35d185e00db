package dev.dopar.internal.cli.batch;

import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.TaskException;
import dev.dopar.internal.bridge.ApiBridge;
import dev.dopar.internal.cli.batch.task.CommandOutput;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.OutputFileChecksum;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.job.loop.PreparedInput;
import dev.dopar.internal.util.Text;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What became of one input row.
 *
 * @param results the output rows, each as alternating names and values
 * @param outcome null if the row was skipped
 */
record RowResult(
        Row row,
        Status status,
        Object[][] results,
        String error,
        @Nullable Outcome<Object, Object[][]> outcome) {
    enum Status {
        OK,
        FAILED,
        /** The batch stopped before this row had a result. */
        SKIPPED;

        String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static RowResult skipped(Row row) {
        return new RowResult(row, Status.SKIPPED, new Object[0][], "", null);
    }

    static RowResult of(Outcome<Object, Object[][]> outcome) {
        Row row = (Row) ((PreparedInput) outcome.input()).source();
        TaskException error = outcome.error();
        if (error == null) {
            return new RowResult(row, Status.OK, OutputFileChecksum.removedFrom(outcome.value()), "", outcome);
        } else if (error.getCause() instanceof CommandTask.Failed command) {
            return new RowResult(
                    row,
                    Status.FAILED,
                    new Object[][] {command.cells()},
                    String.valueOf(command.getMessage()),
                    outcome);
        }
        String cause = ApiBridge.causeOf(error);
        if (error.getCause() instanceof ExceptionInInitializerError failure && failure.getCause() != null) {
            cause += ": " + failure.getCause();
        }
        return new RowResult(row, Status.FAILED, new Object[0][], cause, outcome);
    }

    /** Returns the number of attempts, which is 0 for a row that never ran. */
    int attempts() {
        return outcome == null || row.problem() != null ? 0 : outcome.attempts();
    }

    boolean isRestored() {
        return outcome != null && ApiBridge.isRestored(outcome);
    }

    String warnings() {
        List<LogEntry> warnings = outcome == null ? List.of() : outcome.warnings();
        return warnings.isEmpty()
                ? ""
                : Text.oneLine(
                        warnings.stream().map(LogEntry::message).distinct().collect(Collectors.joining("; ")),
                        CommandOutput.MAX_STDOUT);
    }
}
