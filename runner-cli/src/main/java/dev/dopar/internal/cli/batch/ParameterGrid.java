package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.cli.table.Table;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Repeats each of a table's rows for every combination of the values of {@code --each}. A resulting row has the table's
 * cells, then one for each {@code --each}, then its number.
 */
final class ParameterGrid {
    final Table table;
    private final List<List<Cell>> axes;
    private final long combinations;

    ParameterGrid(Table table, List<ColumnAssignment> each) {
        this.table = table;
        axes = each.stream().map(ColumnAssignment::cells).toList();
        try {
            combinations = axes.stream().mapToLong(List::size).reduce(1, Math::multiplyExact);
            size();
        } catch (ArithmeticException e) {
            throw new UsageException("--each makes more rows than can be counted. Give it fewer values.");
        }
    }

    int positionOfAxis(int axis) {
        return table.columns().size() + axis;
    }

    int positionOfNumber() {
        return positionOfAxis(axes.size());
    }

    /** Returns the number of rows, or -1 for a pipe that has not ended. */
    long size() {
        return table.size() < 0 ? -1 : Math.multiplyExact(table.size(), combinations);
    }

    void survey(Consumer<Row> visitor) {
        long[] number = {0};
        table.survey(row -> {
            for (long i = 0; i < combinations; i++) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new CancellationException();
                }
                visitor.accept(combined(row, number[0]++));
            }
        });
    }

    Iterator<Row> rows() {
        Iterator<Row> rows = table.rows();
        return new Iterator<>() {
            private @Nullable Row row;
            private long index;

            @Override
            public boolean hasNext() {
                return index % combinations != 0 || rows.hasNext();
            }

            @Override
            public Row next() {
                row = row == null || index % combinations == 0 ? rows.next() : row;
                return combined(row, index++);
            }
        };
    }

    private Row combined(Row row, long index) {
        Cell[] cells = row.cells().toArray(new Cell[positionOfNumber() + 1]);
        cells[positionOfNumber()] = new Cell(Long.toString(index + 1), Cell.Form.LITERAL);
        long rest = index;
        for (int axis = axes.size() - 1; axis >= 0; axis--) {
            List<Cell> values = axes.get(axis);
            cells[positionOfAxis(axis)] = values.get((int) (rest % values.size()));
            rest /= values.size();
        }
        return new Row(
                table.columns().isEmpty() && row.problem() == null ? index + 1 : row.line(),
                Arrays.asList(cells),
                row.problem());
    }
}
