package dev.dopar.internal.cli.table;

import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the non-empty records of delimited text, with as many cells as each has. Throws {@link MalformedTableException}
 * at a misplaced quote.
 */
final class CsvRecords implements RowReader {
    static final int MAX_CELL = 8 << 20;
    static final int MAX_COLUMNS = 20_000;

    private static final int QUOTES_AND_LINE_END = 4;

    /** The delimiter for a table of one column, in which nothing separates cells. */
    static final char NO_DELIMITER = '\0';

    /** A sentinel after the text. FastCSV silently lets an unclosed quote run to the end, which then holds this. */
    private static final String END = "\uFFFF";

    private final Handler handler = new Handler();
    private final Iterator<Row> records;

    private final Reader text;
    private final char delimiter;

    /** How many characters the parser has taken since it last finished a cell. */
    private long readInCell;

    CsvRecords(Reader text, char delimiter) {
        this.text = text;
        this.delimiter = delimiter;
        records = CsvReader.builder()
                .fieldSeparator(delimiter)
                .allowExtraFields(true)
                .allowMissingFields(true)
                .trimWhitespacesAroundQuotes(delimiter != ' ')
                .maxBufferSize(4 * MAX_CELL)
                .build(handler, new WithEnd())
                .iterator();
    }

    @Override
    public @Nullable Row next() throws IOException {
        try {
            while (records.hasNext()) {
                Row record = records.next();
                Cell last = record.cells().get(record.cells().size() - 1);
                if (last.raw().endsWith(END) && last.form() == Cell.Form.QUOTED) {
                    throw malformed("has a quote that is never closed");
                } else if (!last.raw().equals(END) && !record.cells().stream().allMatch(Cell::isEmpty)) {
                    return record;
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw e.getCause();
        } catch (CsvParseException e) {
            if (e.getCause() instanceof MalformedTableException known) {
                throw known;
            }
            throw malformed("has text after a closing quote");
        }
    }

    @Override
    public void close() throws IOException {
        text.close();
    }

    private MalformedTableException malformed(String what) {
        return new MalformedTableException("the row at line " + handler.line + " " + what
                + ". Put the whole cell in quotes, and write a quote inside it as \"\""
                + (delimiter == NO_DELIMITER ? ". To take each line as it is, use --lines" : ""));
    }

    private MalformedTableException cellTooLong() {
        return malformed("has a cell longer than " + Text.bytes(MAX_CELL) + ", or a quote that is never closed");
    }

    private final class Handler extends AbstractBaseCsvCallbackHandler<Row> {
        private List<Cell> cells = new ArrayList<>();
        private long line;

        @Override
        protected void handleBegin(long startingLine) {
            line = startingLine;
            readInCell = 0;
            cells = new ArrayList<>(cells.size());
        }

        @Override
        protected void handleField(int index, char[] buffer, int offset, int length, boolean quoted) {
            if (index >= MAX_COLUMNS) {
                throw new MalformedTableException(
                        "the row at line " + line + " has more than " + Text.number(MAX_COLUMNS) + " cells");
            } else if (length > MAX_CELL) {
                throw cellTooLong();
            }
            readInCell = 0;
            cells.add(new Cell(new String(buffer, offset, length), quoted ? Cell.Form.QUOTED : Cell.Form.PLAIN));
        }

        @Override
        protected void handleEmpty() {
            cells.add(Cell.plain(""));
        }

        @Override
        protected Row buildRecord() {
            return new Row(line, cells, null);
        }
    }

    /** Appends {@link #END} to the text, and stops at a cell that is too long, before FastCSV's own limit does. */
    private final class WithEnd extends Reader {
        private final Reader end = new StringReader("\n" + END);
        private boolean ended;

        @Override
        public int read(char[] into, int offset, int length) throws IOException {
            if (readInCell > MAX_CELL + QUOTES_AND_LINE_END) {
                throw cellTooLong();
            }
            int count = ended ? -1 : text.read(into, offset, length);
            readInCell += Math.max(0, count);
            ended = count < 0;
            return ended ? end.read(into, offset, length) : count;
        }

        @Override
        public void close() throws IOException {
            text.close();
        }
    }
}
