package dev.dopar.internal.table;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.dopar.internal.text.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON Lines: each line an object, whose keys are columns. A nested value becomes its JSON text. */
public final class JsonRows implements RowReader {
    private static final int MAX_COLUMNS = 20_000;
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    private final BufferedReader text;
    private final Map<String, Integer> columns;
    private final boolean learning;
    private long line;

    /** While {@code learning}, new keys are added to {@code columns}, and so rows grow wider. */
    JsonRows(Reader text, Map<String, Integer> columns, boolean learning) {
        this.text = new BufferedReader(text);
        this.columns = columns;
        this.learning = learning;
    }

    /** The elements of a JSON array, or null if the text is not one. */
    public static @Nullable List<Cell> elements(String array) {
        try (JsonParser parser = JSON.createParser(array)) {
            List<Cell> cells = new ArrayList<>();
            if (parser.nextToken() != JsonToken.START_ARRAY) {
                return null;
            }
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                cells.add(cell(parser));
            }
            return parser.nextToken() == null ? cells : null;
        } catch (IOException e) {
            return null;
        }
    }

    @Override
    public @Nullable Row next() throws IOException {
        for (String json = text.readLine(); json != null; json = text.readLine()) {
            line++;
            json = Cell.trim(json);
            if (!json.isEmpty()) {
                List<Cell> cells = new ArrayList<>(Collections.nCopies(columns.size(), Cell.ABSENT));
                String problem = parse(json, cells);
                return new Row(
                        line,
                        cells,
                        problem == null ? null : "line " + line + " " + problem + ": " + Text.oneLine(json, 200));
            }
        }
        return null;
    }

    private @Nullable String parse(String json, List<Cell> cells) throws IOException {
        String problem = null;
        try (JsonParser parser = JSON.createParser(json)) {
            if (parser.nextToken() != JsonToken.START_OBJECT) {
                return "is not a JSON object";
            }
            for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
                parser.nextToken();
                Cell cell = cell(parser);
                if (learning && columns.size() < MAX_COLUMNS && columns.putIfAbsent(key, columns.size()) == null) {
                    cells.add(Cell.ABSENT);
                }
                Integer column = columns.get(key);
                if (column == null) {
                    problem = "has the key " + Text.value(key) + ", which is not among the table's columns";
                } else {
                    cells.set(column, cell);
                }
            }
            return parser.nextToken() == null ? problem : "holds more than one JSON value";
        } catch (JacksonException e) {
            return "is not valid JSON ("
                    + Text.oneLine(e.getOriginalMessage().split("[:(]", 2)[0].strip(), 80) + ")";
        }
    }

    private static Cell cell(JsonParser parser) throws IOException {
        JsonToken token = parser.currentToken();
        if (token.isStructStart()) {
            StringWriter nested = new StringWriter();
            try (JsonGenerator out = JSON.createGenerator(nested)) {
                int depth = 0;
                do {
                    depth += parser.currentToken().isStructStart()
                            ? 1
                            : parser.currentToken().isStructEnd() ? -1 : 0;
                    out.copyCurrentEventExact(parser);
                } while (depth > 0 && parser.nextToken() != null);
            }
            return new Cell(nested.toString(), Cell.Form.QUOTED);
        }
        return token == JsonToken.VALUE_NULL
                ? Cell.ABSENT
                : new Cell(parser.getText(), token == JsonToken.VALUE_STRING ? Cell.Form.QUOTED : Cell.Form.LITERAL);
    }
}
