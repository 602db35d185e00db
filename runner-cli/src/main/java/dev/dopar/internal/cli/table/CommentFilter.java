package dev.dopar.internal.cli.table;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.Reader;
import java.util.List;

/** Blanks the comment lines of a text, so that other lines keep their numbers. Lines inside quotes are kept. */
final class CommentFilter extends Reader {
    private final PushbackReader text;
    private final List<String> prefixes;
    private final char[] start;
    private long linesToSkip;
    private boolean atLineStart = true;
    private boolean inQuotes;
    private int previous;

    /** The first {@code linesToSkip} lines are blanked whatever they hold. */
    CommentFilter(Reader text, long linesToSkip, List<String> prefixes) {
        this.start = new char[prefixes.stream().mapToInt(String::length).max().orElse(1)];
        this.text = new PushbackReader(new BufferedReader(text), start.length);
        this.linesToSkip = linesToSkip;
        this.prefixes = prefixes;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
        if (linesToSkip == 0 && prefixes.isEmpty()) {
            return text.read(into, offset, length);
        }
        int count = 0;
        // A pipe's rows must not wait for the buffer to fill.
        while (count < length && (count == 0 || !atLineStart || text.ready())) {
            int c = next();
            if (c < 0) {
                return count == 0 ? -1 : count;
            }
            into[offset + count++] = (char) c;
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        text.close();
    }

    private int next() throws IOException {
        boolean skips = atLineStart && !inQuotes && (linesToSkip > 0 || startsComment());
        int c = text.read();
        boolean endsCrLf = previous == '\r' && c == '\n';
        while (skips && c >= 0 && c != '\n' && c != '\r') {
            c = text.read();
        }
        linesToSkip -= skips && !endsCrLf && linesToSkip > 0 ? 1 : 0;
        // A quote in the middle of a cell opens nothing.
        inQuotes ^= c == '"' && (inQuotes || atLineStart || !Character.isLetterOrDigit(previous));
        atLineStart = c == '\n' || c == '\r';
        previous = c;
        return c;
    }

    private boolean startsComment() throws IOException {
        int count = 0;
        for (int c = 0; count < start.length && c != '\n' && (c = text.read()) >= 0; ) {
            start[count++] = (char) c;
        }
        text.unread(start, 0, count);
        return prefixes.stream().anyMatch(new String(start, 0, count)::startsWith);
    }
}
