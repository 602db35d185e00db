package dev.dopar.internal.cli.batch;

import static java.util.Objects.requireNonNull;

import dev.dopar.ArgCheck;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnConvention;
import dev.dopar.internal.cli.table.ColumnNames;
import dev.dopar.internal.cli.table.NumberParser;
import dev.dopar.internal.util.Text;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One {@code --check COL:RULE} option, which is translated into an {@link ArgCheck} of each cell. */
record ColumnCheck(String column, String rule, String argument) {
    static final String RULES = "type=int|long|number|boolean|date|text, length=N, length=MIN..MAX, whole, proportion,"
            + " range=MIN..MAX, not-negative, finite, not-missing, one-of=A,B, all-of=A,B";

    private static final Pattern FORM = Pattern.compile("(.+?):([A-Za-z_ -]+)(?:=(.*))?", Pattern.DOTALL);
    private static final Map<String, Class<?>> TYPES = Map.of(
            "int", int.class,
            "long", long.class,
            "number", double.class,
            "double", double.class,
            "boolean", boolean.class,
            "date", LocalDate.class,
            "text", String.class);

    static ColumnCheck parse(String text) {
        Matcher form = FORM.matcher(text);
        if (!form.matches()) {
            throw new UsageException(
                    "--check needs COL:RULE, but was " + Text.value(text) + ". The rules: " + RULES + ".");
        }
        return new ColumnCheck(form.group(1), form.group(2), Objects.toString(form.group(3), ""));
    }

    boolean isNotMissing() {
        return ColumnNames.key(rule).equals("notmissing");
    }

    /** Returns the check for a cell of this column. The function may throw {@link ColumnConvention.Unreadable}. */
    Function<Cell, ArgCheck> bind(Column target) {
        String name = target.name;
        String key = ColumnNames.key(rule);
        if (argument.isEmpty()
                == List.of("type", "length", "range", "oneof", "allof").contains(key)) {
            throw bad();
        }
        return switch (key) {
            case "notmissing" -> cell -> ArgCheck.notMissing(name, Column.isMissing(cell) ? null : cell.trimmed());
            case "whole", "wholenumber" -> ofNumber(target, number -> ArgCheck.wholeNumber(name, number));
            case "proportion" -> ofNumber(target, number -> ArgCheck.proportion(name, number));
            case "notnegative" -> ofNumber(target, number -> ArgCheck.notNegative(name, number));
            case "finite" -> ofNumber(target, number -> ArgCheck.finite(name, number));
            case "oneof" -> cell -> ArgCheck.oneOf(name, cell.trimmed(), allowed());
            case "allof" ->
                cell -> ArgCheck.allOf(
                        name, Column.itemsOf(cell).stream().map(Cell::trimmed).toList(), allowed());
            case "range" -> {
                Number[] bounds = bounds();
                yield ofNumber(target, number -> ArgCheck.range(name, number, bounds[0], bounds[1]));
            }
            case "length" -> ofLength(target);
            case "type" -> ofType(target);
            default -> throw bad();
        };
    }

    private Function<Cell, ArgCheck> ofLength(Column target) {
        if (!argument.matches("\\d{1,9}|\\d{0,9}\\.\\.\\d{0,9}")) {
            throw bad();
        }
        Number[] bounds = bounds();
        int min = Math.max(0, bounds[0].intValue());
        return cell -> ArgCheck.length(
                target.name, target.holdsLists ? target.listIn(cell) : cell.text(), min, bounds[1].intValue());
    }

    private Function<Cell, ArgCheck> ofType(Column target) {
        Class<?> type = TYPES.get(argument.toLowerCase(Locale.ROOT));
        if (type == null) {
            throw bad();
        }
        CellConverters.Converter converter = requireNonNull(CellConverters.of(type, target, Path.of("")));
        return cell -> ArgCheck.type(target.name, converter.convert(cell), type);
    }

    private static Function<Cell, ArgCheck> ofNumber(Column target, Function<@Nullable Number, ArgCheck> check) {
        ColumnConvention<NumberParser.Mark, String> convention = target.numbers();
        return cell -> {
            if (cell.isEmpty()) {
                throw new ColumnConvention.Unreadable("is empty");
            }
            return check.apply(CellConverters.number(cell, convention));
        };
    }

    private List<String> allowed() {
        return Column.itemsOf(Cell.plain(argument)).stream().map(Cell::trimmed).toList();
    }

    /** Parses MIN..MAX, of which either end may be left out. */
    private Number[] bounds() {
        String[] ends = argument.split("\\.\\.", 2);
        String last = ends[ends.length - 1].strip();
        try {
            Number min = ends[0].isBlank() ? (Number) Double.NEGATIVE_INFINITY : new BigDecimal(ends[0].strip());
            Number max = last.isEmpty() ? (Number) Double.POSITIVE_INFINITY : new BigDecimal(last);
            if (min.doubleValue() <= max.doubleValue()) {
                return new Number[] {min, max};
            }
        } catch (NumberFormatException e) {
            // Reported below.
        }
        throw bad();
    }

    private UsageException bad() {
        return new UsageException(
                "--check " + column + ": " + Text.value(rule + (argument.isEmpty() ? "" : "=" + argument))
                        + " is not a rule. The rules: " + RULES + ".");
    }
}
