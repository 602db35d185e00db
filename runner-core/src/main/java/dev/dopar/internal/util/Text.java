package dev.dopar.internal.util;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Formats sizes, times and users' values for messages. */
public final class Text {
    private static final int VALUE_WIDTH = 80;

    private Text() {}

    public static String bytes(long count) {
        if (count < 1000) {
            return count + " B";
        }
        String[] units = {"kB", "MB", "GB", "TB"};
        int unit = 0;
        double scaled = count / 1000.0;
        while (scaled >= 999.95 && unit < units.length - 1) {
            scaled /= 1000;
            unit++;
        }
        return String.format(Locale.ROOT, "%.1f %s", scaled, units[unit]);
    }

    public static String duration(Duration duration) {
        long seconds = duration.toSeconds();
        if (seconds == 0) {
            return duration.toMillis() + " ms";
        }
        if (seconds < 60) {
            int tenths = duration.toMillisPart() / 100;
            return seconds + (tenths == 0 ? "" : "." + tenths) + " s";
        }
        return seconds < 3600
                ? seconds / 60 + " min " + seconds % 60 + " s"
                : seconds / 3600 + " h " + seconds % 3600 / 60 + " min";
    }

    public static String number(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    /** Returns a text such as "1 task" or "2 tasks". */
    public static String count(long count, String noun) {
        return number(count) + " " + noun + (count == 1 ? "" : "s");
    }

    /** Returns a user's value as one short line, even if its {@code toString} throws. */
    public static String value(@Nullable Object value) {
        if (value instanceof CharSequence text) {
            return '"' + oneLine(text.toString(), VALUE_WIDTH) + '"';
        }
        if (value != null && value.getClass().isArray()) {
            int length = Array.getLength(value);
            return type(value.getClass().getComponentType()) + "[" + length + "]";
        }
        return oneLine(safely(value), VALUE_WIDTH);
    }

    public static String safely(@Nullable Object value) {
        try {
            return String.valueOf(String.valueOf(value));
        } catch (RuntimeException | Error e) {
            return "[" + requireNonNull(value).getClass().getName() + ": toString() threw "
                    + e.getClass().getName() + "]";
        }
    }

    /** Cuts text to {@code width} and blanks its control characters, so that it cannot steer a terminal. */
    public static String oneLine(String text, int width) {
        StringBuilder line = new StringBuilder();
        for (int i = 0; i < text.length() && i < width; i++) {
            char c = text.charAt(i);
            line.append(Character.isISOControl(c) ? ' ' : c);
        }
        return text.length() > width ? line + "..." : line.toString();
    }

    /** Returns a class's name for a message: in full for {@code java.*}, and without the package for others. */
    public static String type(Class<?> type) {
        if (type.isArray()) {
            return type(type.getComponentType()) + "[]";
        }
        String name = type.getName();
        if (type.isHidden()) {
            return "lambda";
        }
        return name.startsWith("java.") ? name : name.substring(name.lastIndexOf('.') + 1);
    }

    /** Returns a field's name as written in source. The wrapper classes that jshell generates are left out. */
    public static String member(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return owner.getName().startsWith("REPL.") && owner.getEnclosingClass() == null
                ? field.getName()
                : type(owner)
                                .replaceAll("^\\$JShell\\$\\w+\\$", "")
                                .replaceFirst("\\$$", "")
                                .replace('$', '.') + "." + field.getName();
    }

    /** Returns up to three {@code candidates} that are closest to a misspelt {@code name}, closest first. */
    public static List<String> nearest(String name, Collection<String> candidates) {
        String wanted = name.toLowerCase(Locale.ROOT);
        return candidates.stream()
                .distinct()
                .sorted(Comparator.comparingInt(other -> distance(wanted, other.toLowerCase(Locale.ROOT))))
                .limit(3)
                .toList();
    }

    /** Lays rows out in columns, two spaces apart. */
    public static String table(List<List<String>> rows) {
        int[] widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            for (int i = 0; i < widths.length; i++) {
                widths[i] = Math.max(widths[i], row.get(i).length());
            }
        }
        StringJoiner lines = new StringJoiner("\n");
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < widths.length; i++) {
                line.append(row.get(i)).append(" ".repeat(widths[i] - row.get(i).length() + 2));
            }
            lines.add(line.toString().stripTrailing());
        }
        return lines.toString();
    }

    /** Returns the Levenshtein distance: how many characters must be added, removed or replaced. */
    public static int distance(String a, String b) {
        int[] row = new int[b.length() + 1];
        Arrays.setAll(row, j -> j);
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replaced = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
