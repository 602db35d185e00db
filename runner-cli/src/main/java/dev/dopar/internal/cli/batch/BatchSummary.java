package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.util.FailureGroups;
import dev.dopar.internal.util.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The totals of a batch, and its failures grouped by cause. */
final class BatchSummary {
    final FailureGroups causes = new FailureGroups();
    final List<String> remarks = new ArrayList<>();
    private final long start = System.nanoTime();
    long ok;
    long skipped;
    long restored;

    void add(RowResult result) {
        ok += result.status() == RowResult.Status.OK ? 1 : 0;
        skipped += result.status() == RowResult.Status.SKIPPED ? 1 : 0;
        restored += result.isRestored() ? 1 : 0;
        if (result.status() == RowResult.Status.FAILED) {
            addFailure(result.row(), result.error());
        }
    }

    void addFailure(Row row, String cause) {
        causes.add(cause, describe(row));
    }

    static String describe(Row row) {
        String cells = row.cells().stream().limit(4).map(Cell::trimmed).collect(Collectors.joining(", "));
        return "line " + row.line() + " (" + Text.oneLine(cells, 30) + ")";
    }

    long failed() {
        return causes.count();
    }

    long rows() {
        return ok + failed() + skipped;
    }

    Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - start);
    }

    @Override
    public String toString() {
        return Text.count(rows(), "row") + " in " + Text.duration(elapsed()) + ": " + Text.number(ok) + " ok"
                + (restored == 0 ? "" : " (" + Text.number(restored) + " from the journal)") + ", "
                + Text.number(failed()) + " failed" + (skipped == 0 ? "" : ", " + Text.number(skipped) + " skipped")
                + causes + remarks.stream().map(remark -> "\n" + remark).collect(Collectors.joining());
    }
}
