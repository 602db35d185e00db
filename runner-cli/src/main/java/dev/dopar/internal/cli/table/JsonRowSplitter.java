package dev.dopar.internal.cli.table;

import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Cuts a text into the JSON of its rows without parsing them, so that a fault inside one costs only that row. */
final class JsonRowSplitter {
    enum Layout {
        LINES,
        ARRAY,
        /** Values of several lines each, as jq prints them. */
        SEQUENCE
    }

    private static final int MAX_ROW = 32 << 20;

    private final Reader text;
    private final Layout layout;
    private final char[] buffer = new char[1 << 14];
    private int position;
    private int limit;
    private int previous;
    private long line = 1;
    private long startLine;
    private boolean inArray;

    JsonRowSplitter(Reader text, Layout layout) {
        this.text = text;
        this.layout = layout;
    }

    /** Returns the line on which the last row began. */
    long line() {
        return startLine;
    }

    /** Returns the text of the next row, or null at the end. */
    @Nullable
    String next() throws IOException {
        int c = read();
        for (; c >= 0 && isBetweenRows(c); c = read()) {
            inArray = c == '[' || (inArray && c != ']');
        }
        if (c < 0 && inArray) {
            throw new MalformedTableException("its array is never closed, so the file may be cut short");
        } else if (c >= 0 && layout == Layout.ARRAY && !inArray) {
            throw new MalformedTableException("line " + line + " has text after the end of the array");
        }
        startLine = line;
        return c < 0 ? null : Cell.trim(layout == Layout.LINES ? restOfLine(c) : restOfValue(c));
    }

    private boolean isBetweenRows(int c) {
        return Cell.trim(Character.toString(c)).isEmpty()
                || (layout == Layout.ARRAY && (inArray ? c == ',' || c == ']' : c == '['));
    }

    private String restOfLine(int first) throws IOException {
        StringBuilder row = new StringBuilder();
        for (int c = first; c >= 0 && c != '\n' && c != '\r'; c = read()) {
            append(row, c);
        }
        return row.toString();
    }

    private String restOfValue(int first) throws IOException {
        StringBuilder row = new StringBuilder();
        int depth = 0;
        boolean inString = false;
        boolean escaped = false;
        for (int c = first; c >= 0; c = read()) {
            if (inString) {
                inString = escaped || c != '"';
                escaped = !escaped && c == '\\';
            } else if (depth == 0 && layout == Layout.ARRAY && (c == ',' || c == ']')) {
                inArray = c == ',';
                return row.toString();
            } else if (c == '}' || c == ']') {
                if (--depth <= 0) {
                    return row.append((char) c).toString();
                }
            } else {
                inString = c == '"';
                depth += c == '{' || c == '[' ? 1 : 0;
            }
            append(row, c);
        }
        throw new MalformedTableException(
                "the value at line " + startLine + " is never closed, so the file may be cut short");
    }

    private void append(StringBuilder row, int c) {
        if (row.append((char) c).length() > MAX_ROW) {
            throw new MalformedTableException(
                    "the row at line " + startLine + " is longer than " + Text.bytes(MAX_ROW));
        }
    }

    private int read() throws IOException {
        if (position == limit) {
            position = 0;
            limit = Math.max(0, text.read(buffer));
        }
        int c = position < limit ? buffer[position++] : -1;
        line += previous == '\n' || (previous == '\r' && c != '\n') ? 1 : 0;
        previous = c;
        return c;
    }
}
