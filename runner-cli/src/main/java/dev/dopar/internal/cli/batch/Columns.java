package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.batch.task.CommandTemplate;
import dev.dopar.internal.cli.batch.task.ShellQuoting;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnNames;
import dev.dopar.internal.cli.table.JsonCells;
import dev.dopar.internal.cli.table.Table;
import dev.dopar.internal.util.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The columns of a batch's input, with those that options add. Finds one by name, alias or JSON path. */
final class Columns implements CommandTemplate.Columns {
    private static final String IF_A_LIST = " If its first line is an item and not a header, add --lines";

    final ParameterGrid grid;

    /** The columns in the order of the output: the table's, then those that options add. */
    final List<Column> shown = new ArrayList<>();

    final List<String> notes = new ArrayList<>();
    private final Table table;
    private final Set<String> missing;
    private final Map<String, String> aliases = new HashMap<>();
    private final Map<String, Optional<Column>> paths = new HashMap<>();

    /** Throws {@link UsageException} if the options that name columns are malformed or conflict. */
    Columns(Table table, BatchOptions options) {
        this.table = table;
        missing = options.missing.stream().map(String::strip).collect(Collectors.toSet());
        List<ColumnAssignment> each = ColumnAssignment.of("--each", options.each);
        grid = new ParameterGrid(table, each);
        for (String name : table.columns()) {
            shown.add(new Column(name, shown.size(), table.usesSemicolons(), missing));
        }
        ColumnAssignment.of("--column", options.aliases)
                .forEach(alias -> aliases.put(ColumnNames.key(alias.column()), alias.value()));
        for (int axis = 0; axis < each.size(); axis++) {
            Column column = findOrAdd(each.get(axis).column());
            if (column.position >= table.columns().size()) {
                throw new UsageException(
                        "--each names \"" + column.name + "\" twice. List all its values in one, as in "
                                + ShellQuoting.setting("--each", column.name, "A,B") + ".");
            }
            column.position = grid.positionOfAxis(axis);
        }
        ColumnAssignment.of("--default", options.defaults)
                .forEach(assignment -> findOrAdd(assignment.column()).fallback = assignment.cell());
        ColumnAssignment.of("--set", options.overrides).forEach(this::override);
    }

    List<String> names() {
        return shown.stream().map(column -> column.name).toList();
    }

    @Override
    public boolean has(String name) {
        return aliases.containsKey(ColumnNames.key(name))
                || shown.stream()
                        .anyMatch(column -> ColumnNames.key(column.name).equals(ColumnNames.key(name)));
    }

    @Override
    public boolean reaches(String name) {
        return !ColumnNames.find(names(), name).isEmpty() || pathTo(name).isPresent();
    }

    /** Returns whether an option supplies the column, and the table lacks it. */
    boolean isOnlyFromOption(String name) {
        return ColumnNames.findWithUnit(names(), name).stream()
                .anyMatch(i -> i >= table.columns().size());
    }

    /** Also counts a path into a JSON column as a near miss, when no row has that path. */
    @Override
    public boolean hasNearMissOf(String name) {
        String start = name.split("[.\\[]", 2)[0];
        List<String> nested = names().stream()
                .filter(header -> ColumnNames.nearMiss(List.of(header), start).isPresent())
                .toList();
        return ColumnNames.nearMiss(names(), name).isPresent()
                || (!start.equals(name) && nested.stream().anyMatch(this::holdsJson));
    }

    @Override
    public boolean hasTypoOf(String name) {
        String wanted = ColumnNames.key(name);
        return wanted.length() >= 4
                && names().stream()
                        .map(ColumnNames::key)
                        .anyMatch(header -> header.length() < 200
                                && !header.matches("\\p{L}[\\p{L}\\p{N}]*")
                                && Text.distance(wanted, header) <= (wanted.length() < 5 ? 1 : 2));
    }

    /** Returns the column, or null if there is none. Throws {@link UsageException} if several match. */
    @Nullable
    Column find(String wanted) {
        if (wanted.equals(CommandTemplate.NUMBER)) {
            return new Column("{#}", grid.positionOfNumber(), false, Set.of());
        }
        String name = aliases.getOrDefault(ColumnNames.key(wanted), wanted);
        List<Integer> found = ColumnNames.find(names(), name);
        List<Integer> exact =
                found.stream().filter(i -> shown.get(i).name.equals(name)).toList();
        // Of "Name" and "name", only --column says which is meant.
        Column column = only(name, aliases.containsValue(name) && exact.size() == 1 ? exact : found);
        return column == null ? pathTo(name).orElse(null) : column;
    }

    /** Returns the column, or throws a {@link UsageException} whose message starts with {@code who}. */
    Column require(String name, String who) {
        Column column = find(name);
        if (column == null) {
            boolean meansAList = name.equals(CommandTemplate.ITEM) && table.couldBeAList();
            throw missing(who, List.of(name), meansAList ? IF_A_LIST + "." : "");
        }
        return column;
    }

    UsageException missing(String who, List<String> wanted, String advice) {
        List<String> given = table.columns().isEmpty() ? names() : table.columns();
        String suggestion = ColumnNames.nearMiss(names(), wanted.get(0))
                .map(near -> " Is it \"" + near + "\"?")
                .orElse("");
        return new UsageException(who + " the column" + (wanted.size() == 1 ? " " : "s ") + ColumnNames.list(wanted)
                + ", but " + table.name()
                + (given.isEmpty() ? " has none." : " has only: " + ColumnNames.list(given) + ".") + suggestion
                + advice);
    }

    /** Returns advice on how to supply a missing column. A list has no header, and a grid may have no table. */
    String waysToGive(String wanted) {
        String fallback = " a value with " + ShellQuoting.setting("--default", wanted, "VALUE") + ".";
        String asItem = ShellQuoting.setting("--column", wanted, CommandTemplate.ITEM);
        if (table.columns().isEmpty()) {
            return " Give" + fallback;
        } else if (table.columns().equals(List.of(CommandTemplate.ITEM))) {
            return " If that means the item, add " + asItem + ". If not, give" + fallback;
        }
        String ifAList = table.couldBeAList()
                ? IF_A_LIST + (wanted.equals(CommandTemplate.ITEM) ? "" : " " + asItem) + ". If not, name"
                : " Name";
        return ifAList + " its header with " + ShellQuoting.setting("--column", wanted, "HEADER") + ", or give"
                + fallback;
    }

    private void override(ColumnAssignment assignment) {
        Column column = findOrAdd(assignment.column());
        if (column.position >= table.columns().size()) {
            throw new UsageException("\"" + column.name + "\" has both --each and --set. Leave one out.");
        } else if (column.override != null) {
            notes.add("--set gives \"" + column.name
                    + "\" more than one value, and only the last counts. To run each row with each, use "
                    + ShellQuoting.setting("--each", column.name, column.override.raw() + "," + assignment.value())
                    + ".");
        }
        column.override = assignment.cell();
    }

    private Column findOrAdd(String wanted) {
        String name = aliases.getOrDefault(ColumnNames.key(wanted), wanted);
        Column column = only(name, ColumnNames.findWithUnit(names(), name));
        if (column == null) {
            column = new Column(name, -1, false, missing);
            shown.add(column);
        }
        return column;
    }

    private @Nullable Column only(String name, List<Integer> found) {
        if (found.size() > 1) {
            List<String> alike = found.stream().map(i -> shown.get(i).name).toList();
            boolean differ = Set.copyOf(alike).size() == alike.size();
            throw new UsageException(
                    table.name() + " has the column \"" + name + "\" more than once: " + ColumnNames.list(alike) + ". "
                            + (differ
                                    ? "Choose one, as in " + ShellQuoting.setting("--column", name, alike.get(0)) + "."
                                    : "Rename or remove one."));
        }
        return found.isEmpty() ? null : shown.get(found.get(0));
    }

    /** Returns the column for a JSON path such as user.id or tags[0]. It is empty unless some row has the path. */
    private Optional<Column> pathTo(String name) {
        return paths.computeIfAbsent(name, unknown -> {
            List<String> steps = List.of(name.replace("]", "").split("[.\\[]", -1));
            Column base = steps.size() < 2 ? null : only(steps.get(0), ColumnNames.findWithUnit(names(), steps.get(0)));
            if (base == null) {
                return Optional.empty();
            }
            List<String> path = steps.subList(1, steps.size());
            return anyCell(base, cell -> JsonCells.at(cell, path) != null)
                    ? Optional.of(base.part(name, path))
                    : Optional.empty();
        });
    }

    private boolean holdsJson(String header) {
        return anyCell(shown.get(names().indexOf(header)), JsonCells::isNested);
    }

    private boolean anyCell(Column column, Predicate<Cell> test) {
        boolean[] found = {false};
        grid.survey(row -> found[0] = found[0] || test.test(column.cellIn(row)));
        return found[0];
    }
}
