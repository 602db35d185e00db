package dev.dopar.internal.cli.table;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers with either decimal mark, and with thousands separators. */
public final class NumberParser {
    public enum Mark {
        POINT,
        COMMA
    }

    private static final int LONGEST = 1000;
    private static final Pattern WITH_POINT = pattern("\\.", ",");
    private static final Pattern WITH_COMMA = pattern(",", ".");

    private NumberParser() {}

    public static boolean isNumber(String text) {
        return read(text, Mark.POINT) != null || read(text, Mark.COMMA) != null;
    }

    /** Returns the number in Java's spelling, or null if the text is not a number with this decimal mark. */
    public static @Nullable String read(String text, Mark mark) {
        if (isDigits(text)) {
            return text;
        }
        String signed = text.replace('\u2212', '-');
        if (text.length() > LONGEST
                || !(mark == Mark.POINT ? WITH_POINT : WITH_COMMA)
                        .matcher(signed)
                        .matches()) {
            return null;
        }
        StringBuilder plain = new StringBuilder();
        for (int i = 0; i < signed.length(); i++) {
            char c = signed.charAt(i);
            if (c == (mark == Mark.POINT ? '.' : ',')) {
                plain.append('.');
            } else if (Character.isLetterOrDigit(c) || c == '-' || c == '+') {
                plain.append(c);
            }
        }
        return plain.toString();
    }

    private static boolean isDigits(String text) {
        int from = text.startsWith("-") ? 1 : 0;
        for (int i = from; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return text.length() > from && text.length() <= LONGEST;
    }

    /** Returns the pattern of a number whose groups have three digits, or two and then three as in India. */
    private static Pattern pattern(String decimal, String thousands) {
        String group = "[" + thousands + " \u00a0\u202f\u2009'\u2019]";
        String whole = "\\d+|[1-9]\\d{0,2}(?:" + group + "\\d{3})+|[1-9]\\d?(?:,\\d{2})+,\\d{3}(?!,)";
        return Pattern.compile(
                "[+-]?(?:(?:" + (thousands.equals(",") ? whole : whole.substring(0, whole.lastIndexOf('|'))) + ")(?:"
                        + decimal + "\\d*)?|" + decimal + "\\d+)(?:[eE][+-]?\\d{1,4})?");
    }
}
