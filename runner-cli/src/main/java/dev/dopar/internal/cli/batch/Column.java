package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnConvention;
import dev.dopar.internal.cli.table.DateParser;
import dev.dopar.internal.cli.table.FormattedAmount;
import dev.dopar.internal.cli.table.JsonCells;
import dev.dopar.internal.cli.table.NumberParser;
import dev.dopar.internal.cli.table.Row;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * One column of a batch's input. It applies {@code --default}, {@code --set} and {@code --missing} to its cells, and
 * learns from the survey (a first pass over the table) how they spell numbers and dates.
 */
final class Column {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "#n/a", "null");

    /** Words that may be real text, so they mean a missing value only in a cell that cannot be read otherwise. */
    private static final Set<String> OFTEN_MISSING = Set.of(
            ".", "-", "--", "\u2013", "\u2014", "?", "none", "nil", "nan", "nat", "<na>", "n.a.", "\\n", "#null!",
            "missing");

    final String name;

    /** The column's index in the {@link ParameterGrid}'s rows, or -1 if only an option supplies it. */
    int position;

    @Nullable
    Cell fallback;

    @Nullable
    Cell override;

    boolean isRead;
    boolean holdsLists;
    boolean decimalComma;

    @Nullable
    ColumnConvention<NumberParser.Mark, String> numbers;

    @Nullable
    ColumnConvention<DateParser.Order, DateParser.Moment> dates;

    private final boolean semicolons;

    private final Set<String> missingMarkers;

    /** The first cell that the survey met of each style of amount, such as a percentage or a currency. */
    private final Map<String, String> amounts = new LinkedHashMap<>();

    private @Nullable Column whole;
    private List<String> path = List.of();

    /** Cells that hold one of the {@code marks} count as empty. */
    Column(String name, int position, boolean semicolons, Set<String> marks) {
        this.missingMarkers = marks;
        this.name = name;
        this.position = position;
        this.semicolons = semicolons;
    }

    /** Returns a column of the values that a path leads to in this column's JSON. */
    Column part(String partName, List<String> steps) {
        Column part = new Column(partName, position, false, missingMarkers);
        part.whole = this;
        part.path = steps;
        return part;
    }

    static boolean mayBeMissing(Cell cell) {
        return OFTEN_MISSING.contains(cell.trimmed().toLowerCase(Locale.ROOT));
    }

    /** Returns whether the cell is empty, or holds what spreadsheets and R write for a missing value. */
    static boolean isMissing(Cell cell) {
        return MISSING.contains(cell.trimmed().toLowerCase(Locale.ROOT));
    }

    /** Returns the items of a list cell: a JSON array, or text split at semicolons, bars or else commas. */
    static List<Cell> itemsOf(Cell cell) {
        return itemsOf(cell, ",");
    }

    /** Returns the cell's items, but does not split numbers at a comma that may be a decimal mark. */
    List<Cell> listIn(Cell cell) {
        return itemsOf(cell, numbers != null && (semicolons || decimalComma) ? ";" : ",");
    }

    private static List<Cell> itemsOf(Cell cell, String lastResort) {
        String text = cell.trimmed();
        List<Cell> json = text.startsWith("[") ? JsonCells.elements(text) : null;
        if (json != null || text.isEmpty()) {
            return json == null ? List.of() : json;
        }
        return Arrays.stream(text.split(text.contains(";") ? ";" : text.contains("|") ? "\\|" : lastResort, -1))
                .map(Cell::plain)
                .toList();
    }

    /** Returns this column's cell in the row, as a task gets it. */
    Cell cellIn(Row row) {
        Cell cell = whole == null
                ? shownIn(row)
                : Objects.requireNonNullElse(JsonCells.at(whole.cellIn(row), path), Cell.ABSENT);
        return isMissingMarker(cell) ? Cell.ABSENT : cell;
    }

    /** Returns whether this column is a path that the row's JSON does not have. */
    boolean isLackingIn(Row row) {
        return whole != null && JsonCells.at(whole.cellIn(row), path) == null;
    }

    /** Returns this column's cell in the row, as the output shows it. */
    Cell shownIn(Row row) {
        Cell own = position < 0 ? Cell.ABSENT : row.cells().get(position);
        return override != null
                ? override
                : fallback != null && (own.isEmpty() || isMissingMarker(own)) ? fallback : own;
    }

    /** Returns a note on how percentages, money and numbers in brackets are read, if the column has any. */
    Optional<String> describeAmounts() {
        StringJoiner readings = new StringJoiner(", ");
        for (String text : amounts.values()) {
            try {
                readings.add(text + " is read as " + CellConverters.number(Cell.plain(text), numbers()));
            } catch (ColumnConvention.Unreadable e) {
                // The row with this cell reports the error itself.
            }
        }
        return readings.length() == 0
                ? Optional.empty()
                : Optional.of("In the column \"" + name + "\", " + readings + ".");
    }

    private boolean isMissingMarker(Cell cell) {
        return !missingMarkers.isEmpty() && missingMarkers.contains(cell.trimmed());
    }

    /** Returns the column's number convention. Calling this marks the column as numeric, for the survey. */
    ColumnConvention<NumberParser.Mark, String> numbers() {
        if (numbers == null) {
            numbers = ColumnConvention.ofNumbers(semicolons);
        }
        return numbers;
    }

    ColumnConvention<DateParser.Order, DateParser.Moment> dates() {
        if (dates == null) {
            dates = ColumnConvention.ofDates();
        }
        return dates;
    }

    void observe(Row row) {
        Cell all = cellIn(row);
        for (Cell cell : holdsLists ? listIn(all) : List.of(all)) {
            if (numbers != null && cell.form() != Cell.Form.LITERAL) {
                FormattedAmount amount = FormattedAmount.of(cell.trimmed());
                numbers.observe(amount == null ? cell.trimmed() : amount.digits(), row.line());
                if (amount != null && amounts.size() < 6) {
                    amounts.putIfAbsent(
                            amount.percent() + amount.currency() + cell.raw().contains("("), cell.trimmed());
                }
            }
            if (dates != null) {
                dates.observe(cell.trimmed(), row.line());
            }
        }
    }
}
