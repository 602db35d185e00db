package dev.dopar.internal.cli.table;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for one column, between two readings of its cells: which mark is the decimal one, or whether the day or the
 * month comes first. Cells that allow only one reading are the evidence.
 *
 * @param <C> the choice
 * @param <V> what a cell is read as
 */
public final class ColumnConvention<C extends Enum<C>, V> {
    /** Thrown for a cell that cannot be read. The message is worded to follow the column's name. */
    public static final class Unreadable extends RuntimeException {
        private static final long serialVersionUID = 1;

        public Unreadable(String message) {
            super(message, null, false, false);
        }
    }

    private final List<C> choices;
    private final BiFunction<String, C, @Nullable V> reader;
    private final Function<String, @Nullable C> usual;
    private final Function<V, String> show;
    private final String noun;
    private final String flag;
    private final long[] votes = new long[2];
    private @Nullable C chosen;
    private @Nullable C usualChoice;
    private long ambiguousCells;
    private String firstAmbiguity = "";

    private ColumnConvention(
            List<C> choices,
            BiFunction<String, C, @Nullable V> reader,
            Function<String, @Nullable C> usual,
            Function<V, String> show,
            String noun,
            String flag) {
        this.choices = choices;
        this.reader = reader;
        this.usual = usual;
        this.show = show;
        this.noun = noun;
        this.flag = flag;
    }

    /** Without evidence, 1.234 has a decimal point, unless the table has semicolons. 1,234 is never guessed. */
    public static ColumnConvention<NumberParser.Mark, String> ofNumbers(boolean semicolons) {
        return new ColumnConvention<>(
                List.of(NumberParser.Mark.values()),
                NumberParser::read,
                text -> semicolons || text.contains(",") ? null : NumberParser.Mark.POINT,
                number -> number,
                "a number",
                "--decimal");
    }

    /** Without evidence, 03.04.2025 has its day first, as everywhere that writes dots. 03/04/2025 is never guessed. */
    public static ColumnConvention<DateParser.Order, DateParser.Moment> ofDates() {
        return new ColumnConvention<>(
                List.of(DateParser.Order.values()),
                DateParser::read,
                text -> text.matches("\\d+\\..*") ? DateParser.Order.DMY : null,
                moment -> moment.date().toString(),
                "a date",
                "--date-order");
    }

    /** Decides for each column, or throws {@link UsageException}. {@code given} is the user's choice, or null. */
    public static <C extends Enum<C>, V> void settle(Map<String, ColumnConvention<C, V>> columns, @Nullable C given) {
        Set<C> seen = new HashSet<>();
        for (ColumnConvention<C, V> column : columns.values()) {
            if (column.votes[0] + column.votes[1] > 0) {
                column.chosen = column.choices.get(column.votes[1] > column.votes[0] ? 1 : 0);
                seen.add(column.chosen);
            }
        }
        columns.forEach((name, column) -> {
            if (given != null) {
                column.chosen = given;
            } else if (column.ambiguousCells > 0
                    && !column.resolveAmbiguity(
                            seen.size() == 1 ? seen.iterator().next() : null)) {
                throw new UsageException("The column \"" + name + "\" is ambiguous: " + column.firstAmbiguity + ".");
            }
        });
    }

    /**
     * Chooses by the column's own cells, else by the other columns', else the usual reading. Returns false if there is
     * no choice, if the cells disagree, or if a few stray cells would overturn the usual reading.
     */
    private boolean resolveAmbiguity(@Nullable C elsewhere) {
        chosen = chosen != null ? chosen : elsewhere != null ? elsewhere : usualChoice;
        boolean contradictory = votes[0] > 0 && votes[1] > 0;
        boolean surprising = usualChoice != null && chosen != usualChoice && votes[0] + votes[1] < ambiguousCells;
        return chosen != null && !contradictory && !surprising;
    }

    public void observe(String text, long line) {

        V first = reader.apply(text, choices.get(0));
        V second = reader.apply(text, choices.get(1));
        if ((first == null) != (second == null)) {
            votes[first == null ? 1 : 0]++;
        } else if (first != null && second != null && !first.equals(second)) {
            C expected = usual.apply(text);
            if (ambiguousCells++ == 0 || (expected == null && usualChoice != null)) {
                usualChoice = expected;
                firstAmbiguity = "on line " + line + ", " + describeAmbiguity(text, first, second);
            }
        }
    }

    public V read(String text) {
        C choice = chosen == null ? usual.apply(text) : chosen;
        V value = reader.apply(text, choice == null ? choices.get(0) : choice);
        if (value != null && choice != null) {
            return value;
        }
        C other = choices.get(choice == choices.get(1) ? 0 : 1);
        V otherValue = reader.apply(text, other);
        if (value == null && otherValue == null) {
            throw new Unreadable("must be " + noun + ", but is " + Text.value(text)
                    + (flag.equals("--date-order") ? asDayNumber(text) : ""));
        } else if (chosen != null) {
            throw new Unreadable("is " + Text.value(text) + ", which is " + noun + " only under " + option(other)
                    + ", and the column is read with " + option(chosen));
        } else if (value != null && otherValue != null && !value.equals(otherValue)) {
            throw new Unreadable("is ambiguous: " + describeAmbiguity(text, value, otherValue));
        }
        return value == null ? requireNonNull(otherValue) : value;
    }

    /** Returns a hint if the text looks like a day number. It is not read, since it may count from 1900 or 1904. */
    private static String asDayNumber(String text) {
        if (!text.matches("\\d{5}([.,]\\d+)?")) {
            return "";
        }
        int day = Integer.parseInt(text.substring(0, 5));
        return ", which looks like a spreadsheet's day number for "
                + DateParser.dayZero(false, day).plusDays(day) + ". Format the column as dates, and save it again";
    }

    private String describeAmbiguity(String text, V first, V second) {
        return Text.value(text) + " is " + show.apply(first) + " with " + option(choices.get(0)) + ", or "
                + show.apply(second) + " with " + option(choices.get(1)) + ". Add one of these";
    }

    private String option(C choice) {
        return flag + " " + choice.name().toLowerCase(Locale.ROOT);
    }
}
