package dev.dopar.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.util.StackTraces;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Stores the rows of a report's table as JSON. All rows go to a temporary file for the final page, and the first ones
 * also stay in memory for the page that is shown while the job runs.
 */
final class ReportRowStore {
    static final int MAX_COLUMNS = 40;

    private static final int MAX_CELL = 300;
    private static final int MAX_LOG = 20_000;
    private static final int SHORT_ERROR = 80;

    /** Past this many characters, only failed rows keep their logs. Past twice this, none does and errors are cut. */
    private static final long LOG_BUDGET = 20_000_000;

    /** The characters shown while the job runs. Failed rows have one such budget, and all other rows another. */
    private static final long RUNNING_BUDGET = 1_000_000;

    private static final int RUNNING_STACKS = 50;

    private final int maxRows;
    private final Map<String, Integer> stacks = new LinkedHashMap<>();
    private final long[] listed = new long[2];
    private final long[] runningCharacters = new long[2];
    private final StringJoiner forRunningPage = new StringJoiner(",");
    private final StringBuilder unwritten = new StringBuilder();
    private @Nullable RandomAccessFile file;
    private long logCharacters;

    /** {@code maxRows} applies separately to failed rows and to all other rows. */
    ReportRowStore(int maxRows) {
        this.maxRows = maxRows;
    }

    /** Counts a row, and returns whether there is room to list it. The calling thread asks once for each row. */
    boolean admits(ReportRow row) {
        return listed[row.status() == ReportRow.Status.FAILED ? 1 : 0]++ < maxRows;
    }

    /** Adds a row. {@code start} is in nanoseconds since the report began. */
    synchronized void add(ReportRow row, ReportRow.Texts texts, int cause, int slot, long start) throws IOException {
        int kind = row.status() == ReportRow.Status.FAILED ? 1 : 0;
        ReportRow.Attempt attempt =
                Objects.requireNonNullElse(row.attempt(), new ReportRow.Attempt(0, 0, 0, -1000, false));
        String json = ScriptSafeJson.of(List.of(
                row.number(),
                row.status().ordinal(),
                cause,
                slot,
                start / 1000,
                attempt.nanos() / 1000,
                attempt.number(),
                cells(texts.cells()),
                cut(texts.result(), MAX_CELL),
                cut(texts.error(), logCharacters > 2 * LOG_BUDGET ? SHORT_ERROR : MAX_LOG / 10),
                endOf(texts.log(), (kind + 1) * LOG_BUDGET),
                numberOf(texts.thrown()),
                attempt.restored() ? 1 : 0));
        logCharacters += Math.max(0, json.length() - MAX_CELL);
        runningCharacters[kind] += json.length();
        if (runningCharacters[kind] < RUNNING_BUDGET) {
            forRunningPage.add(json);
        }
        unwritten.append(file == null && unwritten.isEmpty() ? "" : ",").append(json);
        if (unwritten.length() > 1 << 16) {
            spill();
        }
    }

    /** Writes the JSON members "rows" and "stacks". */
    synchronized void writeTo(OutputStream out, boolean all) throws IOException {
        out.write("\"rows\":[".getBytes(UTF_8));
        if (all && file != null) {
            file.seek(0);
            byte[] block = new byte[1 << 16];
            for (int count = file.read(block); count >= 0; count = file.read(block)) {
                out.write(block, 0, count);
            }
        }
        List<String> known = stacks.keySet().stream()
                .limit(all ? Long.MAX_VALUE : RUNNING_STACKS)
                .toList();
        out.write(((all ? unwritten : forRunningPage) + "],\"stacks\":" + ScriptSafeJson.of(known)).getBytes(UTF_8));
    }

    synchronized void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    private static List<String> cells(List<String> texts) {
        return texts.stream()
                .limit(MAX_COLUMNS)
                .map(text -> cut(text, MAX_CELL))
                .toList();
    }

    /** Appends the buffered rows to the file. It avoids a channel, which an interrupt would close. */
    private void spill() throws IOException {
        if (file == null) {
            File path = Files.createTempFile("dopar-rows", "").toFile();
            file = new RandomAccessFile(path, "rw");
            if (!path.delete()) {
                path.deleteOnExit();
            }
        }
        file.write(unwritten.toString().getBytes(UTF_8));
        unwritten.setLength(0);
    }

    private String endOf(String log, long budget) {
        if (!log.isEmpty() && logCharacters > budget) {
            return "(left out, to keep the page small)";
        }
        return log.length() > MAX_LOG ? "..." + log.substring(log.length() - MAX_LOG) : log;
    }

    /** Returns the number of a stack trace, or -1 for none. The message is left out, so most rows share a trace. */
    private int numberOf(@Nullable Throwable thrown) {
        if (thrown == null || thrown.getStackTrace().length == 0) {
            return -1;
        }
        String whole = StackTraces.textOf(thrown);
        String stack = cut(whole.substring(Math.max(0, whole.indexOf("\tat "))), MAX_LOG);
        if (!stacks.containsKey(stack) && logCharacters <= 2 * LOG_BUDGET) {
            logCharacters += stack.length();
            stacks.put(stack, stacks.size());
        }
        return stacks.getOrDefault(stack, -1);
    }

    private static String cut(String text, int length) {
        return text.length() > length ? text.substring(0, length) + "..." : text;
    }
}
