package dev.dopar.internal.cli.batch.output;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Row;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes the table of results: the input's columns, the result's, and dopar's own. */
public final class ResultWriter implements Closeable {
    public enum Format {
        CSV,
        TSV,
        JSONL,
        XLSX
    }

    /** The values of dopar's own columns for one row. */
    public record Verdict(String status, String error, String warnings, int attempts) {}

    private static final List<String> OWN = List.of("status", "error", "warnings", "attempts");

    private final OutputStream stream;
    private final RowSink sink;
    private final int inputs;
    private final List<String> columns = new ArrayList<>(OWN);
    private final Map<String, Integer> resultPositions = new HashMap<>();
    private final Set<String> taken = new HashSet<>(OWN);

    /** {@code results} names the result's columns, or is null if they are not known in advance. */
    public ResultWriter(
            OutputStream stream, Format format, boolean raw, List<String> inputs, @Nullable List<String> results)
            throws IOException {
        this.stream = stream;
        this.inputs = inputs.size();
        // An input column keeps its name, unless that is one of dopar's own, or is empty or repeated in JSON.
        inputs.forEach(name -> taken.add(name.toLowerCase(Locale.ROOT)));
        Set<String> keys = new HashSet<>(Set.of(""));
        for (String name : inputs) {
            boolean clashes =
                    OWN.contains(name.toLowerCase(Locale.ROOT)) || (format == Format.JSONL && !keys.add(name));
            columns.add(columns.size() - OWN.size(), clashes ? unique("input_", name) : name);
        }
        for (String name : results == null ? List.<String>of() : results) {
            positionOf(name);
        }
        RowSink formatted = switch (format) {
            case CSV, TSV -> new DelimitedSink(stream, format == Format.TSV ? '\t' : ',', raw);
            case JSONL -> new JsonSink(stream);
            case XLSX -> new WorkbookSink(stream);
        };
        sink = results == null && format != Format.JSONL ? new DeferredHeaderSink(formatted, OWN.size()) : formatted;
    }

    /** Writes a line for each of the {@code results} (alternating names and values), or one if there are none. */
    public void write(Row row, Object[][] results, Verdict verdict) throws IOException {
        for (Object[] pairs : results.length == 0 ? new Object[][] {{}} : results) {
            List<Cell> cells = new ArrayList<>(row.cells());
            cells.addAll(place(pairs));
            Collections.addAll(
                    cells,
                    Cell.plain(verdict.status()),
                    new Cell(verdict.error(), Cell.Form.QUOTED),
                    new Cell(verdict.warnings(), Cell.Form.QUOTED),
                    Cell.ofResult(verdict.attempts()));
            sink.write(columns, cells);
        }
    }

    public void flush() throws IOException {
        sink.flush();
    }

    /** Ends the table, and returns remarks for the user on cells that had to be changed. */
    public List<String> finish() throws IOException {
        sink.finish(columns);
        if (stream instanceof GZIPOutputStream gzip) {
            gzip.finish();
        }
        stream.flush();
        return sink.remarks();
    }

    @Override
    public void close() throws IOException {
        sink.close();
    }

    private List<Cell> place(Object[] pairs) {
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
        List<Cell> values = new ArrayList<>(Collections.nCopies(resultPositions.size(), Cell.ABSENT));
        for (int i = 0; i < positions.length; i++) {
            values.set(positions[i], Cell.ofResult(pairs[2 * i + 1]));
        }
        return values;
    }

    private int positionOf(String name) {
        return resultPositions.computeIfAbsent(name, unseen -> {
            columns.add(columns.size() - OWN.size(), unique("result_", name));
            return columns.size() - OWN.size() - inputs - 1;
        });
    }

    private String unique(String prefix, String name) {
        String candidate = name;
        while (!taken.add(candidate.toLowerCase(Locale.ROOT))) {
            candidate = prefix + candidate;
        }
        return candidate;
    }
}
