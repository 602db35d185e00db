package dev.dopar.internal.batch;

import dev.dopar.ArgCheck;
import dev.dopar.internal.loop.Prepared;
import dev.dopar.internal.program.BadUsage;
import dev.dopar.internal.rowtask.CommandTask;
import dev.dopar.internal.rowtask.RowTask;
import dev.dopar.internal.table.Cell;
import dev.dopar.internal.table.Convention;
import dev.dopar.internal.table.Dates;
import dev.dopar.internal.table.Names;
import dev.dopar.internal.table.Numbers;
import dev.dopar.internal.table.Row;
import dev.dopar.internal.table.Table;
import dev.dopar.internal.text.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How each row of a table becomes a task's arguments: which columns, with what defaults, conversions and checks. */
final class RowPlan {
    private static final int BYTES_PER_CELL = 72;
    private static final Pattern JAVA_NUMBER = Pattern.compile("-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?");

    private record Argument(Column column, Converters.Converter converter) {}

    private record Rule(Column column, Function<Cell, ArgCheck> check, boolean skipsEmpty) {}

    private final Table table;
    private final List<Column> columns = new ArrayList<>();
    private final List<Argument> arguments = new ArrayList<>();
    private final List<Rule> rules = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final List<String> keys;

    /** Surveys the table. Throws {@link BadUsage} if no row could be run as things stand. */
    RowPlan(Table table, RowTask task, BatchOptions options) {
        this.table = table;
        for (String name : table.columns()) {
            if (!name.isEmpty() && columns.stream().anyMatch(column -> column.name.equals(name))) {
                throw duplicate(name);
            }
            columns.add(new Column(name, columns.size(), table.usesSemicolons()));
        }
        settings("--default", options.defaults).forEach((name, cell) -> findOrAdd(name).fallback = cell);
        settings("--set", options.overrides).forEach((name, cell) -> findOrAdd(name).override = cell);
        // A standing cluster's workers have a directory of their own.
        bind(task, options.cluster == null ? Path.of("") : Path.of("").toAbsolutePath());
        for (String text : options.checks) {
            Check check = Check.parse(text);
            Column column = find(check.column());
            if (column == null) {
                throw missing("--check names", List.of(check.column()), "");
            }
            boolean optional = task.needs().stream()
                    .anyMatch(
                            need -> need.isOptional() && Names.key(need.name()).equals(Names.key(column.name)));
            rules.add(new Rule(column, check.bind(column), optional && !check.isNotMissing()));
        }
        for (Column column : columns) {
            if (column.position < 0 && !column.isRead) {
                notes.add("\"" + column.name + "\" is added to the output, but the task does not read it.");
            }
        }
        keys = columns.stream().map(column -> Names.key(column.name)).toList();
        survey(options);
    }

    /** Splits each COL=V. */
    static Map<String, Cell> settings(String flag, List<String> texts) {
        Map<String, Cell> settings = new LinkedHashMap<>();
        for (String text : texts) {
            String[] parts = text.split("=", 2);
            if (parts.length < 2 || parts[0].isBlank()) {
                throw new BadUsage(flag + " needs COL=V, but was " + Text.value(text) + ".");
            }
            if (text.contains("\uFFFD")) {
                throw new BadUsage(
                        flag + " " + text + " has a character that this locale cannot read. Set LC_ALL=C.UTF-8.");
            }
            settings.put(
                    parts[0].strip(),
                    new Cell(parts[1], JAVA_NUMBER.matcher(parts[1]).matches() ? Cell.Form.LITERAL : Cell.Form.QUOTED));
        }
        return settings;
    }

    /** The table's columns, then those that flags add. */
    List<String> names() {
        return columns.stream().map(column -> column.name).toList();
    }

    List<String> notes() {
        return notes;
    }

    /** Its source is the row as the output shows it. */
    Prepared prepare(Row row) {
        List<Cell> shown = new ArrayList<>(columns.size());
        Map<String, String> content = new HashMap<>();
        long weight = 0;
        for (int i = 0; i < columns.size(); i++) {
            Column column = columns.get(i);
            Cell cell = column.cellIn(row);
            shown.add(column.isRead && cell.form() == Cell.Form.PLAIN ? Cell.plain(cell.trimmed()) : cell);
            weight += BYTES_PER_CELL + cell.raw().length();
            if (!column.isRead && !cell.isEmpty()) {
                content.merge(keys.get(i), cell.text(), String::concat);
            }
        }
        Object[] values = new Object[arguments.size()];
        String problem = row.problem() == null ? convert(row, values) : row.problem();
        return new Prepared(
                new Row(row.line(), shown, problem),
                (int) Math.min(weight, 1 << 28),
                values,
                new Object[] {values, content},
                problem);
    }

    /** Returns all of the row's problems, or null. */
    private @Nullable String convert(Row row, Object[] values) {
        Set<String> problems = new LinkedHashSet<>();
        for (int i = 0; i < values.length; i++) {
            Argument argument = arguments.get(i);
            try {
                values[i] = argument.converter().convert(argument.column().cellIn(row));
            } catch (Convention.Unreadable e) {
                problems.add(argument.column().name + " " + e.getMessage() + ".");
            }
        }
        for (Rule rule : rules) {
            Cell cell = rule.column().cellIn(row);
            try {
                ArgCheck check = rule.skipsEmpty() && Column.isMissing(cell)
                        ? null
                        : rule.check().apply(cell);
                if (check != null && check.hasProblem()) {
                    problems.add(check.message());
                }
            } catch (Convention.Unreadable e) {
                problems.add(rule.column().name + " " + e.getMessage() + ".");
            }
        }
        return problems.isEmpty() ? null : String.join(" ", problems);
    }

    private void bind(RowTask task, Path base) {
        List<String> absent = new ArrayList<>();
        for (RowTask.Need need : task.needs()) {
            Column column = find(need.name());
            if (column == null && !need.isOptional()) {
                absent.add(need.name());
                continue;
            } else if (column == null) {
                notes.add("There is no column \"" + need.name() + "\", so that Optional is always empty.");
                column = new Column(need.name(), -1, false);
            }
            Converters.Converter converter = Converters.of(need.type(), column, base);
            if (converter == null) {
                throw new BadUsage(
                        "The parameter " + need.name() + " is a " + need.type().getTypeName()
                                + ", which no cell can be. Use text, a number, a boolean, an enum, a date, a path,"
                                + " or an Optional or List of these.");
            }
            column.isRead = true;
            arguments.add(new Argument(column, converter));
        }
        if (!absent.isEmpty()) {
            String escape = task instanceof CommandTask ? " For literal braces, write {{" + absent.get(0) + "}}." : "";
            throw missing(
                    "The task needs",
                    absent,
                    " Add it, or give a value with --default " + absent.get(0) + "=VALUE." + escape);
        }
    }

    private void survey(BatchOptions options) {
        Map<String, Convention<Numbers.Mark, String>> numbers = new LinkedHashMap<>();
        Map<String, Convention<Dates.Order, Dates.Moment>> dates = new LinkedHashMap<>();
        List<Column> typed = columns.stream()
                .filter(column -> column.numbers != null || column.dates != null)
                .toList();
        for (Column column : typed) {
            column.decimalComma = options.decimal == Numbers.Mark.COMMA;
            if (column.numbers != null) {
                numbers.put(column.name, column.numbers);
            }
            if (column.dates != null) {
                dates.put(column.name, column.dates);
            }
        }
        if (!typed.isEmpty()) {
            table.survey(row -> {
                for (Column column : row.problem() == null ? typed : List.<Column>of()) {
                    column.observe(row);
                }
            });
        }
        Convention.settle(numbers, options.decimal);
        Convention.settle(dates, options.dateOrder);
    }

    private @Nullable Column find(String name) {
        List<Column> matches = columns.stream()
                .filter(column -> Names.key(column.name).equals(Names.key(name)))
                .toList();
        if (matches.size() > 1) {
            throw duplicate(name);
        }
        return matches.isEmpty() ? null : matches.get(0);
    }

    private Column findOrAdd(String name) {
        Column column = find(name);
        if (column == null) {
            column = new Column(name, -1, false);
            columns.add(column);
        }
        return column;
    }

    private BadUsage missing(String who, List<String> names, String advice) {
        return new BadUsage(who + " the column" + (names.size() == 1 ? " " : "s ") + Names.list(names) + ", but "
                + table.name() + " has only: " + Names.list(table.columns()) + "." + advice);
    }

    private BadUsage duplicate(String name) {
        return new BadUsage(table.name() + " has the column \"" + name + "\" more than once: "
                + Names.list(table.columns()) + ". Rename or remove one.");
    }
}
