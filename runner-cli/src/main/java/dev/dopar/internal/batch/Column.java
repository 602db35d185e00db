package dev.dopar.internal.batch;

import dev.dopar.internal.table.Cell;
import dev.dopar.internal.table.Convention;
import dev.dopar.internal.table.Dates;
import dev.dopar.internal.table.JsonRows;
import dev.dopar.internal.table.Numbers;
import dev.dopar.internal.table.Row;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One column of the input, with what {@code --default} and {@code --set} say about it, and how it spells values. */
final class Column {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "#n/a", "null");

    final String name;

    /** Its place in the table, or -1 if only a flag gives it. */
    final int position;

    @Nullable
    Cell fallback;

    @Nullable
    Cell override;

    boolean isRead;
    boolean holdsLists;
    boolean decimalComma;

    @Nullable
    Convention<Numbers.Mark, String> numbers;

    @Nullable
    Convention<Dates.Order, Dates.Moment> dates;

    private final boolean semicolons;

    Column(String name, int position, boolean semicolons) {
        this.name = name;
        this.position = position;
        this.semicolons = semicolons;
    }

    /** Spreadsheets and R write these where a number or a date is missing. */
    static boolean isMissing(Cell cell) {
        return MISSING.contains(cell.trimmed().toLowerCase(Locale.ROOT));
    }

    /** The items of a list cell: a JSON array, or text split at semicolons, bars or else commas. */
    static List<Cell> itemsOf(Cell cell) {
        return itemsOf(cell, ",");
    }

    /** Where a comma may be a decimal mark, it does not split a list of numbers. */
    List<Cell> listIn(Cell cell) {
        return itemsOf(cell, numbers != null && (semicolons || decimalComma) ? ";" : ",");
    }

    private static List<Cell> itemsOf(Cell cell, String lastResort) {
        String text = cell.trimmed();
        List<Cell> json = text.startsWith("[") ? JsonRows.elements(text) : null;
        if (json != null || text.isEmpty()) {
            return json == null ? List.of() : json;
        }
        return Arrays.stream(text.split(text.contains(";") ? ";" : text.contains("|") ? "\\|" : lastResort, -1))
                .map(Cell::plain)
                .toList();
    }

    Cell cellIn(Row row) {
        Cell own = position < 0 || position >= row.cells().size()
                ? Cell.ABSENT
                : row.cells().get(position);
        return override != null ? override : fallback != null && own.isEmpty() ? fallback : own;
    }

    /** Asking marks the column as one of numbers, so that the survey looks at it. */
    Convention<Numbers.Mark, String> numbers() {
        if (numbers == null) {
            numbers = Convention.ofNumbers(semicolons);
        }
        return numbers;
    }

    Convention<Dates.Order, Dates.Moment> dates() {
        if (dates == null) {
            dates = Convention.ofDates();
        }
        return dates;
    }

    void observe(Row row) {
        Cell whole = cellIn(row);
        for (Cell cell : holdsLists ? listIn(whole) : List.of(whole)) {
            if (numbers != null && cell.form() != Cell.Form.LITERAL) {
                numbers.observe(cell.trimmed(), row.line());
            }
            if (dates != null) {
                dates.observe(cell.trimmed(), row.line());
            }
        }
    }
}
