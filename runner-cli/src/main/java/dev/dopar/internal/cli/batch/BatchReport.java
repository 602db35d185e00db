package dev.dopar.internal.cli.batch;

import dev.dopar.Outcome;
import dev.dopar.TaskException;
import dev.dopar.internal.cli.program.LogLineFormat;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.report.ReportLabels;
import dev.dopar.internal.report.ReportRow;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Converts a batch's options and row results into the labels and rows of its HTML report. */
final class BatchReport {
    private static final int MAX_ROWS = 200_000;

    private BatchReport() {}

    static ReportLabels heading(BatchOptions options, List<String> columns) {
        String task = options.task == null ? String.join(" ", options.command) : options.task;
        return new ReportLabels(
                (options.table == null ? "" : options.table + " \u2192 ") + task,
                "row",
                Stream.concat(Stream.of("Line"), columns.stream()).toList(),
                MAX_ROWS,
                (index, source) -> source instanceof dev.dopar.internal.cli.table.Row row
                        ? BatchSummary.describe(row)
                        : "row " + (index + 1));
    }

    static ReportRow rowOf(RowResult result) {
        Outcome<Object, Object[][]> outcome = result.attempts() == 0 ? null : result.outcome();
        TaskException error = outcome == null ? null : outcome.error();
        return new ReportRow(
                result.row().line(),
                ReportRow.Status.valueOf(result.status().name()),
                outcome == null
                        ? null
                        : new ReportRow.Attempt(
                                outcome.attempts(),
                                outcome.worker(),
                                ChronoUnit.NANOS.between(Instant.EPOCH, outcome.started()),
                                outcome.elapsed().toNanos(),
                                result.isRestored()),
                () -> new ReportRow.Texts(
                        result.row().cells().stream().map(Cell::raw).toList(),
                        describe(result.results()),
                        result.error(),
                        outcome == null ? "" : logOf(outcome),
                        error == null ? null : error.getCause()));
    }

    private static String logOf(Outcome<Object, Object[][]> outcome) {
        return outcome.logs().stream()
                .map(entry ->
                        (outcome.attempts() > 1 ? "[attempt " + entry.attempt() + "] " : "") + LogLineFormat.of(entry))
                .collect(Collectors.joining("\n"));
    }

    private static String describe(Object[][] results) {
        StringJoiner text =
                new StringJoiner(", ", results.length > 1 ? "(first of " + results.length + " rows) " : "", "");
        for (int i = 0; results.length > 0 && i < results[0].length; i += 2) {
            text.add(results[0][i] + "=" + Cell.ofResult(results[0][i + 1]).raw());
        }
        return text.toString();
    }
}
