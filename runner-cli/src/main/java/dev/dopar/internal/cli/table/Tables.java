package dev.dopar.internal.cli.table;

import dev.dopar.internal.cli.program.UsageException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Opens tables, and detects from a source's bytes whether it is a workbook, JSON or delimited text. */
public final class Tables {
    private static final int SAMPLE = 4096;

    /**
     * What the user has said about the file. A null component is detected or takes its default.
     *
     * @param comments the prefixes of the lines that are left out
     * @param wanted the names of the columns that the caller hopes to find
     */
    public record Hints(
            @Nullable Charset encoding,
            @Nullable Character delimiter,
            List<String> comments,
            @Nullable String sheet,
            List<String> wanted) {}

    private Tables() {}

    public static Table open(TableSource source, Hints hints) {
        try {
            if (source.startsWith(WorkbookTable.SIGNATURE)) {
                return new WorkbookTable(source, hints);
            } else if (hints.sheet() != null) {
                throw new UsageException("--sheet is for a workbook, and " + source.name + " is none.");
            }
            TextEncoding encoding = TextEncoding.of(source, hints.encoding());
            String start = startOf(new CommentFilter(encoding.openLeniently(source.survey()), 0, hints.comments()));
            if (start.isEmpty()) {
                throw new UsageException(
                        source.name + " is empty. A table needs at least a header line, or one JSON object.");
            } else if (start.indexOf('\0') >= 0) {
                throw new UsageException(
                        source.name
                                + " is not text. Save the table as CSV, or name its encoding with --encoding. For a list between NULs, use -0.");
            }
            boolean isJson = source.hasExtension("jsonl", "ndjson")
                    || start.matches("(?s)(\\{\\s*[\"}]|\\[\\s*[{\\]]).*")
                    || (start.startsWith("[") && source.hasExtension("json"));
            return isJson ? new JsonTable(source, encoding, hints, start) : new DelimitedTable(source, encoding, hints);
        } catch (IOException e) {
            throw UsageException.cannot("read " + source.name, e);
        } catch (MalformedTableException e) {
            throw new UsageException("Cannot read " + source.name + ": " + e.getMessage() + ".");
        }
    }

    /** Opens a list as a table of one column. {@code system} is the charset of file names. */
    public static Table list(TableSource source, Hints hints, String column, char separator, Charset system) {
        try {
            return new ListTable(source, hints, column, separator, system);
        } catch (IOException e) {
            throw UsageException.cannot("read " + source.name, e);
        }
    }

    /** Returns a table of rows that were given on the command line. */
    public static Table given(List<String> columns, List<List<Cell>> cells) {
        Table table = new Table("the command line") {
            @Override
            RowReader open(boolean surveying) {
                return new RowReader() {
                    private int next;

                    @Override
                    public @Nullable Row next() {
                        return next < cells.size() ? new Row(next + 1L, cells.get(next++), null) : null;
                    }

                    @Override
                    public void close() {}
                };
            }

            @Override
            boolean isComplete() {
                return true;
            }
        };
        table.columns = columns;
        table.rows = cells.size();
        return table;
    }

    /** Returns the first characters of the text, after any padding. */
    private static String startOf(Reader text) throws IOException {
        try (Reader in = new BufferedReader(text)) {
            StringBuilder start = new StringBuilder();
            for (int c = in.read(); c >= 0 && start.length() < SAMPLE; c = in.read()) {
                if (!start.isEmpty() || !Cell.trim(Character.toString(c)).isEmpty()) {
                    start.append((char) c);
                }
            }
            return start.toString();
        }
    }
}
