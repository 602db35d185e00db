package dev.dopar.internal.cli.table;

import java.time.temporal.Temporal;
import org.jspecify.annotations.Nullable;

/** One cell of a table: its text as the file has it, and the form that says how to treat that text. */
public record Cell(String raw, Form form) {
    public static final Cell ABSENT = new Cell("", Form.NULL);

    public enum Form {
        PLAIN,
        /** Text whose leading and trailing spaces are significant. */
        QUOTED,
        /** Text whose spaces and line breaks are both kept as they are. */
        EXACT,
        /** A number or boolean in Java's or JSON's spelling. */
        LITERAL,
        /** A JSON object or array. */
        JSON,
        /** A date or time from a workbook or a method, in ISO 8601. */
        DATE,
        NULL
    }

    public static Cell plain(String text) {
        return new Cell(text, Form.PLAIN);
    }

    /** Returns the cell for a value in a result row. A pair of strings is a text and the name of its form. */
    public static Cell ofResult(@Nullable Object value) {
        if (value instanceof String[] pair) {
            return new Cell(pair[0], Form.valueOf(pair[1]));
        }
        Form form = value instanceof String ? Form.QUOTED : value instanceof Temporal ? Form.DATE : Form.LITERAL;
        return value == null ? ABSENT : new Cell(value.toString(), form);
    }

    /** Returns the text that a task gets: as the form allows, without padding and with LF for each line break. */
    public String text() {
        if (form == Form.EXACT) {
            return raw;
        }
        String text = form == Form.QUOTED ? raw : form == Form.JSON ? JsonCells.compact(raw) : trim(raw);
        return text.indexOf('\r') < 0 ? text : text.replace("\r\n", "\n").replace('\r', '\n');
    }

    public String trimmed() {
        return trim(raw);
    }

    public boolean isEmpty() {
        return trimmed().isEmpty();
    }

    /** Strips whitespace, including the no-break and zero-width spaces that come with pasted text. */
    public static String trim(String text) {
        int from = 0;
        int to = text.length();
        while (from < to && isPadding(text.charAt(from))) {
            from++;
        }
        while (to > from && isPadding(text.charAt(to - 1))) {
            to--;
        }
        return text.substring(from, to);
    }

    private static boolean isPadding(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == '\u200B' || c == '\uFEFF' || c == 0x1A;
    }
}
