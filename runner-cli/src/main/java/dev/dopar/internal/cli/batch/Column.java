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

/** One column of the input, with what {@code --default} and {@code --set} say about it, and how it spells values. */
final class Column {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "#n/a", "null");

    /** These may be meant as text, so they stand for a missing value only where they can be no other. */
    private static final Set<String> OFTEN_MISSING = Set.of(
            ".", "-", "--", "\u2013", "\u2014", "?", "none", "nil", "nan", "nat", "<na>", "n.a.", "\\n", "#null!",
            "missing");

    final String name;

    /** Its place in the {@link ParameterGrid}'s rows, or -1 if only a flag gives it. */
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

    private final Set<String> marks;

    /** For each way of showing a number that the survey has met, the first cell. */
    private final Map<String, String> amounts = new LinkedHashMap<>();

    private @Nullable Column whole;
    private List<String> path = List.of();

    /** Cells that hold one of the {@code marks} count as empty. */
    Column(String name, int position, boolean semicolons, Set<String> marks) {
        this.marks = marks;
        this.name = name;
        this.position = position;
        this.semicolons = semicolons;
    }

    /** What a path leads to in this column's JSON. */
    Column part(String partName, List<String> steps) {
        Column part = new Column(partName, position, false, marks);
        part.whole = this;
        part.path = steps;
        return part;
    }

    static boolean mayBeMissing(Cell cell) {
        return OFTEN_MISSING.contains(cell.trimmed().toLowerCase(Locale.ROOT));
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
        List<Cell> json = text.startsWith("[") ? JsonCells.elements(text) : null;
        if (json != null || text.isEmpty()) {
            return json == null ? List.of() : json;
        }
        return Arrays.stream(text.split(text.contains(";") ? ";" : text.contains("|") ? "\\|" : lastResort, -1))
                .map(Cell::plain)
                .toList();
    }

    /** As a task gets it. */
    Cell cellIn(Row row) {
        Cell cell = whole == null
                ? shownIn(row)
                : Objects.requireNonNullElse(JsonCells.at(whole.cellIn(row), path), Cell.ABSENT);
        return isMarked(cell) ? Cell.ABSENT : cell;
    }

    /** Whether this is a path that the row's JSON does not have. */
    boolean isLackingIn(Row row) {
        return whole != null && JsonCells.at(whole.cellIn(row), path) == null;
    }

    Cell shownIn(Row row) {
        Cell own = position < 0 ? Cell.ABSENT : row.cells().get(position);
        return override != null ? override : fallback != null && (own.isEmpty() || isMarked(own)) ? fallback : own;
    }

    /** Says how its percentages, amounts of money and numbers in brackets are read, if it has any. */
    Optional<String> describeAmounts() {
        StringJoiner readings = new StringJoiner(", ");
        for (String text : amounts.values()) {
            try {
                readings.add(text + " is read as " + CellConverters.number(Cell.plain(text), numbers()));
            } catch (ColumnConvention.Unreadable e) {
                // That row says why.
            }
        }
        return readings.length() == 0
                ? Optional.empty()
                : Optional.of("In the column \"" + name + "\", " + readings + ".");
    }

    private boolean isMarked(Cell cell) {
        return !marks.isEmpty() && marks.contains(cell.trimmed());
    }

    /** Asking marks the column as one of numbers, so that the survey looks at it. */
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
