package dev.dopar.internal.cli.batch.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.JsonCells;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns the JSON values or arrays that a command printed into result rows of alternating names and values. */
final class JsonResults {
    private JsonResults() {}

    /** Returns the rows, or throws an IOException whose message says what is wrong with the output. */
    static List<List<@Nullable Object>> of(byte[] output) throws IOException {
        String text;
        try {
            text = Cell.trim(UTF_8.newDecoder().decode(ByteBuffer.wrap(output)).toString());
        } catch (CharacterCodingException e) {
            throw new IOException("it is not UTF-8", e);
        }
        if (text.isEmpty()) {
            throw new IOException("it is empty");
        }
        List<List<@Nullable Object>> rows = new ArrayList<>();
        try (JsonParser parser = JsonCells.parserOf(text)) {
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token != JsonToken.START_ARRAY) {
                    rows.add(flatten("", parser, text, new ArrayList<>()));
                }
                while (token == JsonToken.START_ARRAY && parser.nextToken() != JsonToken.END_ARRAY) {
                    rows.add(flatten("", parser, text, new ArrayList<>()));
                }
            }
        } catch (JacksonException e) {
            throw new IOException(JsonCells.reasonOf(e), e);
        }
        return rows;
    }

    private static List<@Nullable Object> flatten(
            String name, JsonParser parser, String text, List<@Nullable Object> row) throws IOException {
        if (parser.currentToken() == JsonToken.START_OBJECT) {
            for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
                parser.nextToken();
                flatten(name.isEmpty() ? key : name + "." + key, parser, text, row);
            }
        } else {
            // Any value but a string is kept as its text and its form, so that a number keeps its spelling.
            Cell cell = JsonCells.cell(parser, text);
            Collections.addAll(
                    row,
                    name.isEmpty() ? "result" : name,
                    cell.form() == Cell.Form.QUOTED
                            ? cell.raw()
                            : new String[] {cell.raw(), cell.form().name()});
        }
        return row;
    }
}
