package dev.dopar.internal.cli.table;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Converts JSON values to cells, which keep their spelling, and follows paths into nested values. */
public final class JsonCells {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNumberLength(CsvRecords.MAX_CELL)
                    .build())
            .build();

    private JsonCells() {}

    public static JsonParser parserOf(String text) throws IOException {
        return FACTORY.createParser(text.toCharArray());
    }

    /** Returns the current value of a parser of {@code text}, and moves the parser to that value's end. */
    public static Cell cell(JsonParser parser, String text) throws IOException {
        JsonToken token = parser.currentToken();
        if (token.isStructStart()) {
            int start = (int) parser.currentTokenLocation().getCharOffset();
            int end = (int) parser.skipChildren().currentLocation().getCharOffset();
            // A line break in JSON is only ever layout.
            return new Cell(text.substring(start, end).replaceAll("[\r\n]\\s*", ""), Cell.Form.JSON);
        }
        return token == JsonToken.VALUE_NULL
                ? Cell.ABSENT
                : new Cell(parser.getText(), token == JsonToken.VALUE_STRING ? Cell.Form.QUOTED : Cell.Form.LITERAL);
    }

    /** Returns the elements of a JSON array, or null if the text is not one. */
    public static @Nullable List<Cell> elements(String array) {
        try (JsonParser parser = parserOf(array)) {
            List<Cell> cells = new ArrayList<>();
            if (parser.nextToken() != JsonToken.START_ARRAY) {
                return null;
            }
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                cells.add(cell(parser, array));
            }
            return parser.nextToken() == null ? cells : null;
        } catch (IOException e) {
            return null;
        }
    }

    public static boolean isNested(Cell cell) {
        return cell.trimmed().startsWith("{") || cell.trimmed().startsWith("[");
    }

    /** Returns the value at a path of keys and indexes, or null if none. Keys match as column names do. */
    public static @Nullable Cell at(Cell cell, List<String> path) {
        if (path.isEmpty() || !isNested(cell)) {
            return path.isEmpty() ? cell : null;
        }
        String text = cell.trimmed();
        Cell alike = null;
        try (JsonParser parser = parserOf(text)) {
            parser.nextToken();
            for (int index = 0; !parser.nextToken().isStructEnd(); index++) {
                String key =
                        parser.currentToken() == JsonToken.FIELD_NAME ? parser.currentName() : Integer.toString(index);
                if (parser.currentToken() == JsonToken.FIELD_NAME) {
                    parser.nextToken();
                }
                Cell value = cell(parser, text);
                if (key.equals(path.get(0))) {
                    return at(value, path.subList(1, path.size()));
                }
                alike = alike == null && ColumnNames.key(key).equals(ColumnNames.key(path.get(0))) ? value : alike;
            }
        } catch (IOException e) {
            return null;
        }
        return alike == null ? null : at(alike, path.subList(1, path.size()));
    }

    public static String reasonOf(JacksonException fault) {
        return Text.oneLine(fault.getOriginalMessage().split("[:(]", 2)[0].strip(), 80);
    }

    /** Returns a nested value as tasks get it and checkpoints match it: without spaces, and with Java's numbers. */
    static String compact(String nested) {
        StringWriter text = new StringWriter();
        try (JsonParser parser = parserOf(nested);
                JsonGenerator out = FACTORY.createGenerator(text)) {
            while (parser.nextToken() != null) {
                out.copyCurrentEventExact(parser);
            }
        } catch (IOException | NumberFormatException e) {
            // The value has a number that Java cannot hold.
            return nested;
        }
        return text.toString();
    }
}
