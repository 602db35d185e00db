package dev.dopar.internal.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.TaskException;
import dev.dopar.internal.program.LogLine;
import dev.dopar.internal.rowtask.CommandTask;
import dev.dopar.internal.table.Cell;
import dev.dopar.internal.text.Causes;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One self-contained page. Rows stream into it as JSON, which the page's script shows as text and never as markup.
 * Limits keep it quick to open; its totals are always whole.
 */
final class HtmlReport {
    /** Of rows that succeeded, and again of rows that did not. */
    private static final int MAX_ROWS = 200_000;

    private static final int MAX_CELL = 300;
    private static final int MAX_COLUMNS = 40;
    private static final int MAX_LOG = 20_000;

    /** Once the logs of all rows pass this, only failed rows keep theirs; at twice this, none does. */
    private static final long LOG_BUDGET = 20_000_000;

    private static final String DATA = "@DATA@";

    private final Writer out;
    private final JsonGenerator json;
    private final String template;
    private final long origin = System.currentTimeMillis();
    private final Map<String, Integer> stacks = new LinkedHashMap<>();
    private final long[] listed = new long[2];
    private long logCharacters;

    HtmlReport(OutputStream stream, String title, List<String> columns) throws IOException {
        try (InputStream in = requireNonNull(HtmlReport.class.getResourceAsStream("report.html"))) {
            template = new String(in.readAllBytes(), UTF_8);
        }
        out = new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 1 << 16);
        out.write(template, 0, template.indexOf(DATA));
        json = new JsonFactory().createGenerator(out).setCharacterEscapes(new ScriptSafe());
        json.writeStartObject();
        json.writeStringField("title", title);
        json.writeStringField("started", Instant.ofEpochMilli(origin).toString());
        json.writeFieldName("columns");
        writeTexts(columns.stream());
        json.writeArrayFieldStart("rows");
    }

    /** As line, status, cause, worker, start, time, attempts, cells, result, error, log, stack, restored. */
    void add(RowResult result, int cause) throws IOException {
        boolean failed = result.status() == RowResult.Status.FAILED;
        if (listed[failed ? 1 : 0]++ >= MAX_ROWS) {
            return;
        }
        Outcome<Object, Object[][]> outcome = result.attempts() == 0 ? null : result.outcome();
        json.writeStartArray();
        json.writeNumber(result.row().line());
        json.writeNumber(result.status().ordinal());
        json.writeNumber(cause);
        json.writeNumber(outcome == null ? 0 : outcome.worker());
        json.writeNumber(
                outcome == null ? 0 : ChronoUnit.MICROS.between(Instant.ofEpochMilli(origin), outcome.started()));
        json.writeNumber(outcome == null ? -1 : outcome.elapsed().toNanos() / 1000);
        json.writeNumber(result.attempts());
        writeTexts(result.row().cells().stream().map(Cell::raw));
        json.writeString(cut(describe(result.results()), MAX_CELL));
        json.writeString(cut(result.error(), MAX_LOG / 10));
        json.writeString(outcome == null ? "" : logOf(outcome, failed));
        json.writeNumber(outcome == null ? -1 : stackOf(outcome.error()));
        json.writeNumber(result.isRestored() ? 1 : 0);
        json.writeEndArray();
    }

    void finish(Summary summary) throws IOException {
        json.writeEndArray();
        json.writeNumberField("ok", summary.ok);
        json.writeNumberField("failed", summary.failed());
        json.writeNumberField("skipped", summary.skipped);
        json.writeNumberField("restored", summary.restored);
        json.writeNumberField("millis", summary.elapsed().toMillis());
        json.writeArrayFieldStart("causes");
        for (Causes.Group group : summary.causes.groups()) {
            json.writeStartObject();
            json.writeNumberField("id", group.id());
            json.writeNumberField("count", group.count());
            json.writeStringField("cause", group.cause());
            json.writeStringField("samples", group.samples());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeFieldName("stacks");
        json.writeArray(stacks.keySet().toArray(new String[0]), 0, stacks.size());
        json.writeEndObject();
        json.flush();
        out.write(template.substring(template.indexOf(DATA) + DATA.length()));
        out.flush();
    }

    private void writeTexts(Stream<String> texts) throws IOException {
        String[] array =
                texts.limit(MAX_COLUMNS).map(text -> cut(text, MAX_CELL)).toArray(String[]::new);
        json.writeArray(array, 0, array.length);
    }

    private String logOf(Outcome<Object, Object[][]> outcome, boolean failed) {
        List<LogEntry> entries = outcome.logs();
        if (entries.isEmpty() || logCharacters > (failed ? 2 : 1) * LOG_BUDGET) {
            return entries.isEmpty() ? "" : "(left out, to keep the page small)";
        }
        String log = entries.stream()
                .map(entry -> (outcome.attempts() > 1 ? "[attempt " + entry.attempt() + "] " : "") + LogLine.of(entry))
                .collect(Collectors.joining("\n"));
        String end = log.length() > MAX_LOG ? "..." + log.substring(log.length() - MAX_LOG) : log;
        logCharacters += end.length();
        return end;
    }

    /** The first line is left out, since it is the row's error; so most rows share a stack. */
    private int stackOf(@Nullable TaskException error) {
        Throwable cause = error == null ? null : error.getCause();
        if (cause == null || cause instanceof CommandTask.Failed) {
            return -1;
        }
        String stack = LogLine.stackOf(cause);
        stack = cut(stack.substring(Math.max(0, stack.indexOf("\tat "))), MAX_LOG);
        if (!stacks.containsKey(stack) && logCharacters <= 2 * LOG_BUDGET) {
            logCharacters += stack.length();
            stacks.put(stack, stacks.size());
        }
        return stacks.getOrDefault(stack, -1);
    }

    private static String describe(Object[][] results) {
        StringJoiner text =
                new StringJoiner(", ", "", results.length > 1 ? " (first of " + results.length + " rows)" : "");
        for (int i = 0; results.length > 0 && i < results[0].length; i += 2) {
            text.add(results[0][i] + "=" + cut(Cell.ofResult(results[0][i + 1]).raw(), MAX_CELL));
        }
        return text.toString();
    }

    private static String cut(String text, int length) {
        return text.length() > length ? text.substring(0, length) + "..." : text;
    }

    /** Without a "<", nothing in the data can end its script element. */
    private static final class ScriptSafe extends CharacterEscapes {
        private static final long serialVersionUID = 1;

        @Override
        public int[] getEscapeCodesForAscii() {
            int[] escapes = standardAsciiEscapesForJSON();
            escapes['<'] = ESCAPE_STANDARD;
            escapes['>'] = ESCAPE_STANDARD;
            escapes['&'] = ESCAPE_STANDARD;
            return escapes;
        }

        @Override
        public @Nullable SerializableString getEscapeSequence(int character) {
            return null;
        }
    }
}
