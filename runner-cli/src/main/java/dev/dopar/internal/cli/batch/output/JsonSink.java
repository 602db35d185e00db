package dev.dopar.internal.cli.batch.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.dopar.internal.cli.table.Cell;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.List;

/** Writes rows as JSON Lines. Numbers and nested values keep their spelling. */
final class JsonSink implements RowSink {
    private final JsonGenerator json;

    JsonSink(OutputStream stream) throws IOException {
        json = new JsonFactory()
                .setRootValueSeparator(null)
                .createGenerator(new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 1 << 16));
    }

    @Override
    public void write(List<String> columns, List<Cell> cells) throws IOException {
        json.writeStartObject();
        for (int i = 0; i < cells.size(); i++) {
            Cell cell = cells.get(i);
            json.writeFieldName(columns.get(i));
            if (cell.form() == Cell.Form.JSON
                    || (cell.form() == Cell.Form.LITERAL && !cell.raw().matches("NaN|[+-]?I.*"))) {
                json.writeRawValue(cell.raw());
            } else {
                json.writeString(cell.form() == Cell.Form.NULL ? null : cell.raw());
            }
        }
        json.writeEndObject();
        json.writeRaw('\n');
    }

    @Override
    public void flush() throws IOException {
        json.flush();
    }

    @Override
    public void finish(List<String> columns) throws IOException {
        flush();
    }
}
