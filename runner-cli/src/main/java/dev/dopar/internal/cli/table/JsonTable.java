package dev.dopar.internal.cli.table;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A table of JSON objects, whose keys are the columns: one on each line, in an array, or one after another. */
final class JsonTable extends Table {
    /** The column for an array's elements that are not objects. */
    private static final String ITEM = "item";

    private final TableSource source;
    private final TextEncoding encoding;
    private final List<String> comments;
    private final JsonRowSplitter.Layout layout;
    private final Map<String, Integer> keys = new LinkedHashMap<>();

    /** {@code start} is the text's first characters. */
    JsonTable(TableSource source, TextEncoding encoding, Tables.Hints hints, String start) {
        super(source.name);
        this.source = source;
        this.encoding = encoding;
        this.comments = hints.comments();
        encoding.describe(source.name, this::note);
        layout = start.startsWith("[")
                        && !(source.hasExtension("jsonl", "ndjson") && start.matches("(?s)[^\\n]*\\n\\{.*"))
                ? JsonRowSplitter.Layout.ARRAY
                : start.matches("(?s)\\{[ \\t]*\\R.*") ? JsonRowSplitter.Layout.SEQUENCE : JsonRowSplitter.Layout.LINES;
        survey(row -> rows++);
        columns = List.copyOf(keys.keySet());
    }

    @Override
    boolean isComplete() {
        return source.isComplete();
    }

    @Override
    UsageException fault(Exception cause) {
        return encoding.explain(name(), cause).orElseGet(() -> super.fault(cause));
    }

    /** Opens the rows. During the first survey new keys become columns, so later rows may be wider. */
    @Override
    RowReader open(boolean surveying) throws IOException {
        Reader text = new CommentFilter(encoding.open(surveying ? source.survey() : source.all()), 0, comments);
        JsonRowSplitter texts = new JsonRowSplitter(text, layout);
        return new RowReader() {
            @Override
            public @Nullable Row next() throws IOException {
                String json = texts.next();
                if (json == null) {
                    return null;
                }
                List<Cell> cells = new ArrayList<>(Collections.nCopies(keys.size(), Cell.ABSENT));
                String problem = parse(json, cells, surveying && columns.isEmpty());
                long line = texts.line();
                return new Row(
                        line,
                        cells,
                        problem == null ? null : "line " + line + " " + problem + ": " + Text.oneLine(json, 200));
            }

            @Override
            public void close() throws IOException {
                text.close();
            }
        };
    }

    private @Nullable String parse(String json, List<Cell> cells, boolean learning) throws IOException {
        String problem = null;
        try (JsonParser parser = JsonCells.parserOf(json)) {
            if (parser.nextToken() == JsonToken.START_OBJECT) {
                for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
                    parser.nextToken();
                    String misfit = put(key, JsonCells.cell(parser, json), cells, learning);
                    problem = misfit == null ? problem : misfit;
                }
            } else if (layout == JsonRowSplitter.Layout.ARRAY) {
                problem = put(ITEM, JsonCells.cell(parser, json), cells, learning);
            } else {
                return "is not a JSON object";
            }
            return parser.nextToken() == null ? problem : "holds more than one JSON value";
        } catch (JacksonException e) {
            return "is not valid JSON (" + JsonCells.reasonOf(e) + ")";
        }
    }

    private @Nullable String put(String key, Cell cell, List<Cell> cells, boolean learning) {
        if (learning && keys.size() < CsvRecords.MAX_COLUMNS && keys.putIfAbsent(key, keys.size()) == null) {
            cells.add(Cell.ABSENT);
        }
        Integer column = keys.get(key);
        if (column == null) {
            return "has the key " + Text.value(key) + ", which is not among the table's columns";
        }
        cells.set(column, cell);
        return null;
    }
}
