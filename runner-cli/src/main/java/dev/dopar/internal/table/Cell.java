package dev.dopar.internal.table;

/** One cell, as the file has it. */
public record Cell(String raw, Form form) {
    public static final Cell ABSENT = new Cell("", Form.NULL);

    public enum Form {
        PLAIN,
        /** Its spaces are meant. */
        QUOTED,
        /** A number or truth value in Java's or JSON's spelling. */
        LITERAL,
        NULL
    }

    public static Cell plain(String text) {
        return new Cell(text, Form.PLAIN);
    }

    /** What a task is given: without padding, and with one kind of line break. */
    public String text() {
        String text = form == Form.QUOTED ? raw : trim(raw);
        return text.indexOf('\r') < 0 ? text : text.replace("\r\n", "\n").replace('\r', '\n');
    }

    public String trimmed() {
        return trim(raw);
    }

    public boolean isEmpty() {
        return trimmed().isEmpty();
    }

    /** Also removes the no-break and zero-width spaces that come with pasted text. */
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
