package dev.dopar.internal.cli.table;

import dev.dopar.internal.util.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A plain list, as a table of one column. Each item is taken as it is, and empty ones are left out. */
final class ListTable extends Table {
    /** The replacement for bytes that the charset cannot decode. */
    private static final char UNREADABLE = '\uFFFE';

    private final TableSource source;
    private final TextEncoding encoding;
    private final List<String> comments;
    private final char separator;

    /** The encoding is not guessed, since a file name in the wrong encoding would name another file. */
    ListTable(TableSource source, Tables.Hints hints, String column, char separator, Charset system)
            throws IOException {
        super(source.name);
        this.source = source;
        this.comments = hints.comments();
        this.separator = separator;
        encoding = TextEncoding.fromByteOrderMark(source)
                .orElse(new TextEncoding(Objects.requireNonNullElse(hints.encoding(), system), 0, ""));
        columns = List.of(column);
        survey(row -> rows++);
    }

    @Override
    boolean isComplete() {
        return source.isComplete();
    }

    @Override
    RowReader open(boolean surveying) throws IOException {
        Reader text = new BufferedReader(encoding.open(surveying ? source.survey() : source.all(), UNREADABLE));
        return new RowReader() {
            private long line;

            @Override
            public @Nullable Row next() throws IOException {
                for (String item = nextItem(text, ++line); item != null; item = nextItem(text, ++line)) {
                    if (item.isEmpty()) {
                        note(name() + " has empty items, which are left out.");
                    } else if (comments.stream().noneMatch(item::startsWith)) {
                        String problem = item.indexOf(UNREADABLE) < 0
                                ? null
                                : "line " + line + " is not valid " + encoding.charset()
                                        + ". Rename the file, or name the list's encoding with --encoding";
                        return new Row(
                                line, List.of(new Cell(item.replace(UNREADABLE, '\uFFFD'), Cell.Form.EXACT)), problem);
                    }
                }
                return null;
            }

            @Override
            public void close() throws IOException {
                text.close();
            }
        };
    }

    private @Nullable String nextItem(Reader text, long line) throws IOException {
        StringBuilder item = new StringBuilder();
        int c = text.read();
        for (; c >= 0 && c != separator; c = text.read()) {
            if (c == 0) {
                throw new MalformedTableException(
                        "line " + line + " holds a NUL. For a list between NULs, use -0; for UTF-16, --encoding");
            } else if (item.append((char) c).length() > CsvRecords.MAX_CELL) {
                throw new MalformedTableException(
                        "the item at line " + line + " is longer than " + Text.bytes(CsvRecords.MAX_CELL));
            }
        }
        boolean crlf = separator == '\n' && !item.isEmpty() && item.charAt(item.length() - 1) == '\r';
        return c < 0 && item.isEmpty() ? null : item.substring(0, item.length() - (crlf ? 1 : 0));
    }
}
