package dev.dopar.internal.table;

import dev.dopar.internal.program.BadUsage;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A table whose encoding, layout and columns have been found. Every fault is a {@link BadUsage}. */
public final class Table {
    private static final int SAMPLE = 1 << 20;

    /** What the user has said about the file, where it is not to be guessed. */
    public record Hints(
            @Nullable Charset encoding, @Nullable Character delimiter) {}

    private final TableSource source;
    private final Encoding encoding;
    private final List<String> notes = new ArrayList<>();
    private final Map<String, Integer> keys = new LinkedHashMap<>();
    private @Nullable CsvLayout layout;
    private List<String> columns = List.of();
    private int named;
    private long rows;

    private Table(TableSource source, Encoding encoding) {
        this.source = source;
        this.encoding = encoding;
    }

    /** {@code wanted} holds the {@link Names#key} of each column that the caller hopes to find. */
    public static Table open(String name, Hints hints, Set<String> wanted) {
        Table table;
        try {
            TableSource source = TableSource.of(name);
            table = new Table(source, Encoding.of(source, hints.encoding()));
        } catch (IOException e) {
            throw BadUsage.cannot("read " + name, e);
        }
        try {
            table.findColumns(hints, wanted);
        } catch (IOException | CsvRecords.Malformed e) {
            throw table.fault(e);
        }
        return table;
    }

    public String name() {
        return source.name;
    }

    public List<String> columns() {
        return columns;
    }

    /** What was assumed, for the user to check. */
    public List<String> notes() {
        return notes;
    }

    /** Whether its cells are separated as in countries that write decimal commas. */
    public boolean usesSemicolons() {
        return layout != null && layout.delimiter() == ';';
    }

    /** The number of rows, or -1 for a pipe that has not ended. */
    public long size() {
        return source.isComplete() ? rows : -1;
    }

    /** Shows the visitor each row that can be seen before the run. */
    public void survey(Consumer<Row> visitor) {
        try (Reader text = encoding.open(source.survey())) {
            RowReader reader =
                    layout == null ? new JsonRows(text, keys, true) : new CsvRows(text, layout, named, columns.size());
            // The last row of an unfinished pipe may be cut short.
            Row held = null;
            try {
                for (Row row = reader.next(); row != null; row = reader.next()) {
                    if (held != null) {
                        visitor.accept(held);
                    }
                    held = row;
                }
            } catch (CsvRecords.Malformed | CharacterCodingException e) {
                if (source.isComplete()) {
                    throw e;
                }
            }
            if (held != null && source.isComplete()) {
                visitor.accept(held);
            }
        } catch (IOException | CsvRecords.Malformed e) {
            throw fault(e);
        }
    }

    /** All of the rows; call once. */
    public Stream<Row> rows() {
        try {
            Reader text = encoding.open(source.all());
            RowReader reader =
                    layout == null ? new JsonRows(text, keys, false) : new CsvRows(text, layout, named, columns.size());
            Spliterator<Row> all = new Spliterators.AbstractSpliterator<>(Long.MAX_VALUE, Spliterator.ORDERED) {
                private boolean ended;

                @Override
                public boolean tryAdvance(Consumer<? super Row> action) {
                    Row row;
                    try {
                        row = ended ? null : reader.next();
                        if (row == null) {
                            ended = true;
                            text.close();
                            return false;
                        }
                    } catch (IOException | CsvRecords.Malformed e) {
                        throw fault(e);
                    }
                    action.accept(row);
                    return true;
                }
            };
            return StreamSupport.stream(all, false);
        } catch (IOException e) {
            throw fault(e);
        }
    }

    private void findColumns(Hints hints, Set<String> wanted) throws IOException {
        String sample;
        try (InputStream in = source.survey()) {
            in.skipNBytes(encoding.markBytes());
            sample = new String(in.readNBytes(SAMPLE), encoding.charset());
        }
        String start = Cell.trim(sample);
        String lowerName = source.name.toLowerCase(Locale.ROOT);
        if (start.isEmpty()) {
            throw new BadUsage(source.name + " is empty. A table needs at least a header line, or one JSON object.");
        } else if (sample.indexOf('\0') >= 0) {
            throw new BadUsage(
                    source.name + " is not text. Save the table as CSV, or name its encoding with --encoding.");
        } else if (start.matches("(?s)\\[\\s*\\{.*") || start.matches("(?s)\\{[ \\t]*\\R.*")) {
            throw new BadUsage(source.name + " is one JSON document. Write it as JSON Lines: one object on each line.");
        } else if (encoding.guessed()) {
            notes.add(source.name + " is not UTF-8, so it is read as Windows-1252. If that is wrong, use --encoding.");
        }
        if (start.matches("(?s)\\{\\s*[\"}].*") || lowerName.endsWith(".jsonl") || lowerName.endsWith(".ndjson")) {
            survey(row -> rows++);
            columns = List.copyOf(keys.keySet());
        } else {
            findHeader(CsvLayout.of(sample, hints.delimiter(), lowerName.endsWith(".tsv"), wanted));
        }
    }

    private void findHeader(@Nullable CsvLayout found) {
        if (found == null) {
            throw new BadUsage(source.name + " has only empty rows. It needs a header line that names the columns.");
        }
        layout = found;
        columns = found.header().cells().stream().map(Cell::trimmed).toList();
        named = columns.size();
        while (columns.get(named - 1).isEmpty()) {
            named--;
        }
        int[] used = {named};
        survey(row -> {
            rows++;
            for (int i = used[0]; i < row.cells().size(); i++) {
                used[0] = row.cells().get(i).isEmpty() ? used[0] : i + 1;
            }
        });
        columns = columns.subList(0, used[0]);
        if (!found.titles().isEmpty()) {
            notes.add("The header of " + source.name + " is on line "
                    + found.header().line() + "; what is above it is left out.");
        }
    }

    private BadUsage fault(Exception cause) {
        if (cause instanceof CharacterCodingException) {
            return new BadUsage(
                    source.name + " is not valid " + encoding.charset() + ". Name its encoding with --encoding.");
        }
        return cause instanceof IOException io
                ? BadUsage.cannot("read " + source.name, io)
                : new BadUsage("Cannot read " + source.name + ": " + cause.getMessage() + ".");
    }
}
