package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.CommandTemplate;
import dev.dopar.internal.cli.batch.task.MethodTask;
import dev.dopar.internal.cli.batch.task.RowTask;
import dev.dopar.internal.cli.batch.task.ShellEnvironment;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnNames;
import dev.dopar.internal.cli.table.Table;
import dev.dopar.internal.cli.table.TableSource;
import dev.dopar.internal.cli.table.Tables;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** A batch's task and its input, which is a table, a list, items from the command line, or only a grid. */
record BatchDefinition(Columns columns, RowTask task) {
    /** Reads enough of the input to know its columns. Throws {@link UsageException}. */
    static BatchDefinition of(BatchOptions options, Consumer<String> note) {
        CommandTemplate template = new CommandTemplate(options.command, options.stdin, options.stdout, options.json);
        MethodTask method = options.task == null
                ? null
                : MethodTask.choose(options.task, ProgramClassLoader.parse(options.classPath));
        List<String> mentions = method == null
                ? template.mentions()
                : method.needs().stream().map(RowTask.Need::name).toList();
        boolean isFindOnATable = template.hasItsOwnBraces()
                && options.table != null
                && options.table.matches("(?i).*\\.(csv|tsv|jsonl?|ndjson|xlsx)(\\.gz)?");
        Input input = open(options, mentions, method == null && template.usesItem() && !isFindOnATable, note);
        Columns columns = input.columns();
        ColumnAssignment.of("--column", options.aliases)
                .forEach(alias -> columns.require(alias.value(), "--column names"));
        columns.grid.table.sendNotesTo(note);
        columns.notes.forEach(note);
        if (method != null) {
            return new BatchDefinition(columns, method);
        }
        CommandTask command = template.bind(columns, input.isList(), options.spark == null);
        template.notes().forEach(note);
        if (command.feedsAShell()) {
            note.accept(
                    "the shell will run cells as code. To keep them text, pass them as arguments, as in: sh -c 'wc -l < \"$1\"' sh "
                            + (input.isList() ? "{}" : "{file}"));
        }
        return new BatchDefinition(columns, command);
    }

    private record Input(Columns columns, boolean isList) {}

    private static Input open(BatchOptions options, List<String> mentions, boolean usesItem, Consumer<String> note) {
        boolean saysList = options.lines || options.nulSeparated;
        if (options.items != null) {
            List<List<Cell>> items = options.items.stream()
                    .map(item -> List.of(new Cell(item, Cell.Form.EXACT)))
                    .toList();
            return new Input(new Columns(Tables.given(List.of(CommandTemplate.ITEM), items), options), true);
        }
        Columns optionColumns = new Columns(Tables.given(List.of(), List.of(List.of())), options);
        List<String> inputMentions = mentions.stream()
                .filter(mention -> !isGiven(mention, optionColumns))
                .toList();
        if (options.table == null && !options.each.isEmpty() && !saysList && !(usesItem && !isTerminal())) {
            if (hasInputWaiting()) {
                note.accept(
                        "the standard input is not read. For a list from it, put {} in the command, or add --lines.");
            }
            return new Input(optionColumns, false);
        } else if (options.table == null && isTerminal()) {
            throw new UsageException(
                    "Say what to run it on: a table, - for the standard input, items after :::, or --each COL=A,B.");
        }
        boolean mayBeList = usesItem || (options.table == null && options.task == null);
        // Otherwise a list item that is the word "item" would be taken for the header.
        Tables.Hints hints = options.hints(wanted(
                options,
                mentions.stream()
                        .filter(mention -> !mayBeList || !mention.equals(CommandTemplate.ITEM))
                        .toList()));
        boolean isList = saysList || (mayBeList && inputMentions.isEmpty());
        TableSource source = TableSource.of(Objects.requireNonNullElse(options.table, "-"), isList);
        if (!isList) {
            try {
                Columns columns = new Columns(Tables.open(source, hints), options);
                if (!mayBeList
                        || inputMentions.stream()
                                .anyMatch(mention -> namesAColumn(mention, columns)
                                        && !(usesItem && columns.isOnlyFromOption(mention)))) {
                    return new Input(columns, false);
                }
            } catch (UsageException e) {
                if (!mayBeList
                        || inputMentions.stream()
                                .anyMatch(mention -> namesAColumn(mention, optionColumns)
                                        && !(usesItem && optionColumns.isOnlyFromOption(mention)))) {
                    throw e;
                }
            }
        }
        if (!saysList && source.hasExtension("csv", "tsv", "jsonl?", "ndjson")) {
            note.accept("the command names no column, so " + source.name
                    + " is read as a list of lines, its first line too.");
        }
        Table list = Tables.list(
                source,
                hints,
                CommandTemplate.ITEM,
                options.nulSeparated ? '\0' : '\n',
                ShellEnvironment.OUTPUT_CHARSET);
        return new Input(new Columns(list, options), true);
    }

    /** Returns whether a placeholder needs a table. {@code {item}} does only if the table has such a column. */
    private static boolean namesAColumn(String mention, Columns columns) {
        return mention.matches(CommandTemplate.ITEM + "[./]*")
                ? columns.has(mention)
                : CommandTemplate.needsAColumn(mention, columns);
    }

    /** Returns whether an option supplies the column. One that has only a default is still sought in the table. */
    private static boolean isGiven(String mention, Columns optionColumns) {
        List<Integer> found = ColumnNames.findWithUnit(optionColumns.names(), mention);
        return found.size() == 1 && optionColumns.shown.get(found.get(0)).fallback == null;
    }

    /** Returns the headers that the task, its checks and {@code --column} name. */
    private static List<String> wanted(BatchOptions options, List<String> mentions) {
        List<String> wanted = new ArrayList<>(mentions);
        options.checks.forEach(check -> wanted.add(ColumnCheck.parse(check).column()));
        ColumnAssignment.of("--column", options.aliases).forEach(alias -> wanted.add(alias.value()));
        return wanted;
    }

    private static boolean hasInputWaiting() {
        try {
            return System.in.available() > 0;
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns whether nothing is piped in: the standard input is a terminal or /dev/null. */
    private static boolean isTerminal() {
        try {
            return Path.of("/dev/stdin").toRealPath().toString().matches("/dev/(tty|pts/|null).*");
        } catch (IOException e) {
            return false;
        }
    }
}
