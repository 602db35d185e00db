package dev.dopar.internal.cli.batch;

import dev.dopar.ArgCheck;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.RowTask;
import dev.dopar.internal.cli.batch.task.ShellQuoting;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnConvention;
import dev.dopar.internal.cli.table.ColumnNames;
import dev.dopar.internal.cli.table.DateParser;
import dev.dopar.internal.cli.table.NumberParser;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.job.loop.PreparedInput;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns each row of a table into a task's arguments, applying defaults, conversions and checks. */
final class RowBinder {
    private static final int BYTES_PER_CELL = 72;

    private record Argument(Column column, CellConverters.Converter converter, boolean optional) {}

    private record Rule(Column column, Function<Cell, ArgCheck> check, boolean skipsEmpty) {}

    private final Columns columns;
    private final List<Argument> arguments = new ArrayList<>();
    private final List<Rule> rules = new ArrayList<>();
    private final List<String> keys;
    private final @Nullable RowOutputFiles files;
    private final Consumer<String> note;

    /** The columns that a command reads and that have had no empty cell yet. The first one causes a note. */
    private final Set<Column> neverEmpty = new HashSet<>();

    /** Surveys the table. Throws {@link UsageException} if the task and options do not fit it. */
    RowBinder(
            Columns columns,
            RowTask task,
            BatchOptions options,
            @Nullable RowOutputFiles files,
            Consumer<String> note) {
        this.columns = columns;
        this.files = files;
        this.note = note;
        // A standing cluster's workers have their own working directory, so paths must be absolute.
        bind(task, options.cluster == null ? Path.of("") : Path.of("").toAbsolutePath());
        for (String text : options.checks) {
            ColumnCheck check = ColumnCheck.parse(text);
            Column column = columns.require(check.column(), "--check names");
            boolean optional =
                    arguments.stream().anyMatch(argument -> argument.optional() && argument.column() == column);
            rules.add(new Rule(column, check.bind(column), optional && !check.isNotMissing()));
        }
        for (Column column : columns.shown.subList(columns.grid.table.columns().size(), columns.shown.size())) {
            if (!column.isRead) {
                note.accept("\"" + column.name + "\" is added to the output, but the task does not read it.");
            }
        }
        keys = columns.names().stream().map(ColumnNames::key).toList();
        survey(options);
        if (task instanceof CommandTask) {
            arguments.forEach(argument -> neverEmpty.add(argument.column()));
        }
    }

    /** Returns the job's input for a row. The input's source is the row as the output shows it. */
    PreparedInput prepare(Row row) {
        List<Cell> shown = new ArrayList<>(keys.size());
        Map<String, String> content = new HashMap<>();
        long weight = 0;
        for (int i = 0; i < keys.size(); i++) {
            Column column = columns.shown.get(i);
            Cell cell = column.shownIn(row);
            shown.add(column.isRead && cell.form() == Cell.Form.PLAIN ? Cell.plain(cell.trimmed()) : cell);
            weight += BYTES_PER_CELL + cell.raw().length();
            if (!column.isRead && !cell.isEmpty()) {
                content.merge(keys.get(i), cell.text(), String::concat);
            }
        }
        Object[] values = new Object[arguments.size()];
        String problem = row.problem() == null ? convert(row, values) : row.problem();
        if (problem == null && files != null) {
            problem = files.claim(values, numberOf(row), row.line());
        }
        for (int i = 0; problem == null && !neverEmpty.isEmpty() && i < values.length; i++) {
            Column column = arguments.get(i).column();
            if (values[i].equals("") && neverEmpty.remove(column)) {
                note.accept("\"" + column.name + "\" is empty on line " + row.line()
                        + ", so the command gets no text there. To fail such rows, use --check '" + column.name
                        + ":not-missing'.");
            }
        }
        return new PreparedInput(
                new Row(row.line(), shown, problem),
                (int) Math.min(weight, 1 << 28),
                values,
                new Object[] {values, content},
                problem,
                result -> files == null || files.isAsWritten(values, result));
    }

    /** Returns whether the reason for which {@link #prepare} rejects a row already says which line it is on. */
    boolean namesItsLine(Row row) {
        return row.problem() != null
                || arguments.stream()
                        .anyMatch(argument ->
                                !argument.optional() && argument.column().isLackingIn(row));
    }

    /** Fills {@code values} with the row's arguments. Returns all of the row's problems, or null if it has none. */
    private @Nullable String convert(Row row, Object[] values) {
        Set<String> problems = new LinkedHashSet<>();
        for (int i = 0; i < values.length; i++) {
            Argument argument = arguments.get(i);
            if (!argument.optional() && argument.column().isLackingIn(row)) {
                problems.add("line " + row.line() + " has no " + argument.column().name + ".");
                continue;
            }
            try {
                values[i] = argument.converter().convert(argument.column().cellIn(row));
            } catch (ColumnConvention.Unreadable e) {
                problems.add(argument.column().name + " " + e.getMessage() + ".");
            }
        }
        for (Rule rule : rules) {
            Cell cell = rule.column().cellIn(row);
            try {
                ArgCheck check = rule.skipsEmpty()
                                && (Column.isMissing(cell)
                                        || (rule.column().numbers != null && Column.mayBeMissing(cell)))
                        ? null
                        : rule.check().apply(cell);
                if (check != null && check.hasProblem()) {
                    problems.add(check.message());
                }
            } catch (ColumnConvention.Unreadable e) {
                problems.add(rule.column().name + " " + e.getMessage() + ".");
            }
        }
        return problems.isEmpty() ? null : String.join(" ", problems);
    }

    private void bind(RowTask task, Path base) {
        List<String> absent = new ArrayList<>();
        for (RowTask.Need need : task.needs()) {
            Column column = columns.find(need.name());
            if (column == null && !need.isOptional()) {
                absent.add(need.name());
                continue;
            } else if (column == null) {
                note.accept("There is no column \"" + need.name() + "\", so that Optional is always empty."
                        + ColumnNames.nearMiss(columns.names(), need.name())
                                .map(near -> " For \"" + near + "\", use "
                                        + ShellQuoting.setting("--column", need.name(), near) + ".")
                                .orElse(""));
                column = new Column(need.name(), -1, false, Set.of());
            }
            CellConverters.Converter converter = CellConverters.of(need.type(), column, base);
            if (converter == null) {
                throw new UsageException("The parameter " + need.name() + " has the type "
                        + need.type().getTypeName()
                        + ", which no cell can be. Use text, a number, a boolean, an enum, a date, a path,"
                        + " or an Optional or List of these.");
            }
            column.isRead = true;
            arguments.add(new Argument(column, converter, need.isOptional()));
        }
        if (!absent.isEmpty()) {
            String escape = task instanceof CommandTask
                    ? " Options go before the --. For literal braces, write {{" + absent.get(0) + "}}."
                    : "";
            throw columns.missing(
                    "The task needs", absent.stream().distinct().toList(), columns.waysToGive(absent.get(0)) + escape);
        }
    }

    private void survey(BatchOptions options) {
        Map<String, ColumnConvention<NumberParser.Mark, String>> numbers = new LinkedHashMap<>();
        Map<String, ColumnConvention<DateParser.Order, DateParser.Moment>> dates = new LinkedHashMap<>();
        List<Column> typed = Stream.concat(
                        arguments.stream().map(Argument::column), rules.stream().map(Rule::column))
                .distinct()
                .sorted(Comparator.comparingInt(column -> column.position))
                .filter(column -> column.numbers != null || column.dates != null)
                .toList();
        for (Column column : typed) {
            column.decimalComma = options.decimal == NumberParser.Mark.COMMA;
            if (column.numbers != null) {
                numbers.put(column.name, column.numbers);
            }
            if (column.dates != null) {
                dates.put(column.name, column.dates);
            }
        }
        if (!typed.isEmpty()) {
            columns.grid.survey(row -> {
                for (Column column : row.problem() == null ? typed : List.<Column>of()) {
                    column.observe(row);
                }
            });
        }
        ColumnConvention.settle(numbers, options.decimal);
        ColumnConvention.settle(dates, options.dateOrder);
        typed.forEach(column -> column.describeAmounts().ifPresent(note));
        if (files != null) {
            columns.grid.survey(row -> {
                Object[] values = new Object[arguments.size()];
                String clash = row.problem() == null && convert(row, values) == null
                        ? files.claim(values, numberOf(row), row.line())
                        : null;
                if (clash != null) {
                    throw new UsageException("Nothing has run, since " + clash + ".");
                }
            });
        }
    }

    private long numberOf(Row row) {
        return Long.parseLong(row.cells().get(columns.grid.positionOfNumber()).raw());
    }
}
