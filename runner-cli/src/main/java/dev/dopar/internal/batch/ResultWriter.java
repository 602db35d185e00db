package dev.dopar.internal.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.table.Cell;
import dev.dopar.internal.table.Numbers;
import java.io.BufferedWriter;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes the table of results. Where the result's columns are known only at the end, as with maps, delimited rows wait
 * in a temporary file until the header can be written.
 */
final class ResultWriter implements AutoCloseable {
    enum Format {
        CSV,
        TSV,
        JSONL
    }

    private static final List<String> OWN = List.of("status", "error", "warnings", "attempts");

    private final Writer out;
    private final boolean raw;
    private final List<String> inputColumns = new ArrayList<>();
    private final List<String> resultColumns = new ArrayList<>();
    private final Map<String, Integer> resultPositions = new HashMap<>();
    private final Set<String> taken = new HashSet<>(OWN);
    private final @Nullable JsonGenerator json;
    private final CsvWriter csv;
    private @Nullable PrivateDirectory scratch;
    private @Nullable CsvWriter waiting;

    /** {@code results} is null if not known. */
    ResultWriter(OutputStream stream, Format format, boolean raw, List<String> inputs, @Nullable List<String> results)
            throws IOException {
        this.out = new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 1 << 16);
        this.raw = raw;
        // The input keeps its names, unless one is dopar's own.
        inputs.forEach(name -> taken.add(name.toLowerCase(Locale.ROOT)));
        for (String name : inputs) {
            boolean clashes = OWN.contains(name.toLowerCase(Locale.ROOT)) || (name.isEmpty() && format == Format.JSONL);
            inputColumns.add(clashes ? unique("input_", name) : name);
        }
        for (String name : results == null ? List.<String>of() : results) {
            positionOf(name);
        }
        csv = CsvWriter.builder()
                .fieldSeparator(format == Format.TSV ? '\t' : ',')
                .lineDelimiter(LineDelimiter.LF)
                .build(out);
        json = format == Format.JSONL
                ? new JsonFactory().setRootValueSeparator(null).createGenerator(out)
                : null;
        if (json == null && results == null) {
            scratch = PrivateDirectory.create();
            waiting = CsvWriter.builder()
                    .build(new OutputStreamWriter(
                            new FileOutputStream(waitingFile().toFile()), UTF_8));
        } else if (json == null) {
            writeHeader();
        }
    }

    /** A row with no results still gets a line. */
    void write(RowResult result) throws IOException {
        String warnings = result.warnings();
        for (Object[] pairs : result.results().length == 0 ? new Object[][] {{}} : result.results()) {
            Object[] values = place(pairs);
            if (json != null) {
                writeJson(json, result, values, warnings);
                continue;
            }
            List<String> cells = new ArrayList<>();
            for (Cell cell : result.row().cells()) {
                cells.add(guard(cell.raw()));
            }
            for (Object value : values) {
                cells.add(value == null ? "" : value instanceof String text ? guard(text) : value.toString());
            }
            Collections.addAll(
                    cells,
                    result.status().word(),
                    guard(result.error()),
                    guard(warnings),
                    Integer.toString(result.attempts()));
            (waiting == null ? csv : waiting).writeRecord(cells);
        }
    }

    void flush() throws IOException {
        if (json != null) {
            json.flush();
        }
        csv.flush();
    }

    void finish() throws IOException {
        if (waiting != null) {
            waiting.close();
            writeHeader();
            int width = inputColumns.size() + resultColumns.size() + OWN.size();
            CsvRecordHandler unlimited = CsvRecordHandler.builder()
                    .maxFields(Integer.MAX_VALUE / 2)
                    .maxRecordSize(Integer.MAX_VALUE)
                    .maxFieldSize(Integer.MAX_VALUE)
                    .build();
            try (CsvReader<CsvRecord> rows = CsvReader.builder()
                    .allowExtraFields(true)
                    .allowMissingFields(true)
                    .maxBufferSize(Integer.MAX_VALUE - 8)
                    .build(unlimited, Files.newBufferedReader(waitingFile()))) {
                for (CsvRecord row : rows) {
                    List<String> cells = new ArrayList<>(row.getFields());
                    cells.addAll(cells.size() - OWN.size(), Collections.nCopies(width - cells.size(), ""));
                    csv.writeRecord(cells);
                }
            }
        }
        flush();
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.delete();
        }
    }

    private Path waitingFile() {
        return requireNonNull(scratch).path().resolve("rows.csv");
    }

    private void writeHeader() {
        csv.writeRecord(Stream.of(inputColumns, resultColumns, OWN)
                .flatMap(List::stream)
                .map(this::guard)
                .toList());
    }

    private void writeJson(JsonGenerator generator, RowResult result, @Nullable Object[] values, String warnings)
            throws IOException {
        generator.writeStartObject();
        for (int i = 0; i < inputColumns.size(); i++) {
            Cell cell = result.row().cells().get(i);
            generator.writeFieldName(inputColumns.get(i));
            if (cell.form() == Cell.Form.LITERAL && !cell.raw().matches("NaN|[+-]?I.*")) {
                generator.writeRawValue(cell.raw());
            } else {
                generator.writeString(cell.form() == Cell.Form.NULL ? null : cell.raw());
            }
        }
        for (int i = 0; i < values.length; i++) {
            generator.writeObjectField(resultColumns.get(i), values[i]);
        }
        generator.writeStringField("status", result.status().word());
        generator.writeStringField("error", result.error());
        generator.writeStringField("warnings", warnings);
        generator.writeNumberField("attempts", result.attempts());
        generator.writeEndObject();
        generator.writeRaw('\n');
    }

    private @Nullable Object[] place(Object[] pairs) {
        int[] positions = new int[pairs.length / 2];
        BitSet filled = new BitSet();
        for (int i = 0; i < positions.length; i++) {
            // Two keys of a map can print alike.
            String name = (String) pairs[2 * i];
            for (positions[i] = positionOf(name); filled.get(positions[i]); positions[i] = positionOf(name)) {
                name += "_";
            }
            filled.set(positions[i]);
        }
        Object[] values = new Object[resultColumns.size()];
        for (int i = 0; i < positions.length; i++) {
            values[positions[i]] = pairs[2 * i + 1];
        }
        return values;
    }

    private int positionOf(String name) {
        return resultPositions.computeIfAbsent(name, unseen -> {
            resultColumns.add(unique("result_", name));
            return resultColumns.size() - 1;
        });
    }

    private String unique(String prefix, String name) {
        String candidate = name;
        while (!taken.add(candidate.toLowerCase(Locale.ROOT))) {
            candidate = prefix + candidate;
        }
        return candidate;
    }

    /** A leading apostrophe makes a spreadsheet show the cell as text. */
    private String guard(String text) {
        String start = raw ? "" : Cell.trim(text);
        if (start.isEmpty() || ("=+-@".indexOf(start.charAt(0)) < 0 && "\t\r".indexOf(text.charAt(0)) < 0)) {
            return text;
        }
        boolean harmless = start.equals("-")
                || Numbers.isNumber(start.endsWith("%") ? start.substring(0, start.length() - 1) : start);
        return harmless ? text : "'" + text;
    }
}
