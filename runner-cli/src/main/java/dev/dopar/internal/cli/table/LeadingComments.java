package dev.dopar.internal.cli.table;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Finds the block of lines that begin with # above a table, however long it is and whatever quotes it holds. */
final class LeadingComments {
    private static final int LOOKED_AT = 1 << 16;

    private LeadingComments() {}

    /**
     * Returns how many lines the block has. Lines at its end that are shaped like the table's rows do not count, since
     * a header may be "#,name" and a cell "#ff0000".
     */
    static long linesIn(Reader text) throws IOException {
        long lines = 0;
        long comments = 0;
        long beforeAlike = 0;
        String shape = "";
        try (Reader in = new BufferedReader(text)) {
            for (String line = nextLine(in); line != null; line = nextLine(in)) {
                lines++;
                if (line.startsWith("#")) {
                    String own = line.matches("#([ #!].*)?") ? "comment" : shapeOf(line);
                    beforeAlike = own.equals(shape) ? beforeAlike : comments;
                    shape = own;
                    comments = lines;
                } else if (!line.isBlank()) {
                    return shapeOf(line).equals(shape) && !shape.isEmpty() ? beforeAlike : comments;
                }
            }
        }
        return shape.equals("comment") ? comments : beforeAlike;
    }

    /** Returns the line's delimiters that are outside quotes. */
    private static String shapeOf(String line) {
        return line.replaceAll("\"[^\"]*\"|[^,;\\t|]", "");
    }

    private static @Nullable String nextLine(Reader in) throws IOException {
        StringBuilder line = new StringBuilder();
        int c = in.read();
        if (c < 0) {
            return null;
        }
        for (; c >= 0 && c != '\n' && c != '\r'; c = in.read()) {
            if (line.length() < LOOKED_AT) {
                line.append((char) c);
            } else if (line.charAt(0) != '#') {
                break;
            }
        }
        in.mark(1);
        if (c == '\r' && in.read() != '\n') {
            in.reset();
        }
        return line.toString();
    }
}
