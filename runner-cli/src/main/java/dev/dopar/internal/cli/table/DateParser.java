package dev.dopar.internal.cli.table;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads dates and times in their common spellings. */
public final class DateParser {
    public enum Order {
        DMY,
        MDY
    }

    /** A date, with the time and offset that followed it, if any did. */
    public record Moment(
            LocalDate date,
            @Nullable LocalTime time,
            @Nullable ZoneOffset offset) {}

    private static final int LONGEST = 80;

    /** As in spreadsheets, 30 is 1930 and 29 is 2029. */
    private static final int CENTURY_PIVOT = 30;

    private static final Pattern TIME = Pattern.compile(
            "(?i)(?:^|[T\\s,]+)(\\d{1,2}):(\\d{2})(?::(\\d{2})(?:[.,](\\d{1,9}))?)?\\h*(?:([ap])\\.?m\\.?)?\\h*"
                    + "(Z|UTC|GMT|[+-]\\d{2}(?::?\\d{2})?)?$");
    private static final Pattern WEEKDAY = Pattern.compile("(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,?\\s+");
    private static final Pattern ORDINAL = Pattern.compile("(?i)(?<=\\d)(?:st|nd|rd|th)\\b(?: of)?");
    private static final Pattern SEPARATOR = Pattern.compile("[\\h,./-]+");

    private DateParser() {}

    /** Returns null if the text is not a date. The order matters only where day and month are both numbers. */
    public static @Nullable Moment read(String text, Order order) {
        if (text.length() > LONGEST) {
            return null;
        }
        try {
            Matcher time = TIME.matcher(text);
            if (text.indexOf(':') < 0 || !time.find()) {
                return new Moment(date(text, order), null, null);
            }
            String offset = time.group(6);
            return new Moment(
                    date(text.substring(0, time.start()), order),
                    time(time),
                    offset == null
                            ? null
                            : Character.isLetter(offset.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(offset));
        } catch (DateTimeException | NumberFormatException e) {
            return null;
        }
    }

    /** Returns the day from which a spreadsheet counts. It is a day later before Excel's false 29 February 1900. */
    public static LocalDate dayZero(boolean from1904, double day) {
        return from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, day < 61 ? 31 : 30);
    }

    public static @Nullable LocalTime readTime(String text) {
        Matcher time = TIME.matcher(text);
        try {
            return text.length() <= LONGEST && time.matches() && time.group(6) == null ? time(time) : null;
        } catch (DateTimeException e) {
            return null;
        }
    }

    private static LocalTime time(Matcher match) {
        int hour = Integer.parseInt(match.group(1));
        if (match.group(5) != null) {
            hour = ChronoField.CLOCK_HOUR_OF_AMPM.checkValidIntValue(hour) % 12
                    + (match.group(5).equalsIgnoreCase("p") ? 12 : 0);
        }
        int second = match.group(3) == null ? 0 : Integer.parseInt(match.group(3));
        int nano = match.group(4) == null ? 0 : Integer.parseInt((match.group(4) + "00000000").substring(0, 9));
        return LocalTime.of(hour, Integer.parseInt(match.group(2)), second, nano);
    }

    private static LocalDate date(String text, Order order) {
        String[] parts = SEPARATOR.split(
                ORDINAL.matcher(WEEKDAY.matcher(text).replaceFirst("")).replaceFirst(""), 0);
        if (parts.length == 1 && text.length() == 8) {
            return LocalDate.parse(text, DateTimeFormatter.BASIC_ISO_DATE);
        } else if (parts.length != 3 || parts[0].isEmpty()) {
            throw new DateTimeException(text);
        } else if (parts[0].length() == 4 && Character.isDigit(parts[0].charAt(0))) {
            return LocalDate.of(Integer.parseInt(parts[0]), month(parts[1]), Integer.parseInt(parts[2]));
        }
        boolean monthFirst =
                Character.isLetter(parts[0].charAt(0)) || (order == Order.MDY && Character.isDigit(parts[1].charAt(0)));
        int year = Integer.parseInt(parts[2]);
        // 25-03-04 may as well start with its year.
        if (parts[2].length() == 2 && !text.matches("\\d\\d-\\d\\d-\\d\\d")) {
            year += year < CENTURY_PIVOT ? 2000 : 1900;
        } else if (parts[2].length() != 4) {
            throw new DateTimeException(text);
        }
        return LocalDate.of(year, month(parts[monthFirst ? 0 : 1]), Integer.parseInt(parts[monthFirst ? 1 : 0]));
    }

    private static int month(String word) {
        for (Month month : Month.values()) {
            if (word.length() >= 3 && month.name().startsWith(word.toUpperCase(Locale.ROOT))) {
                return month.getValue();
            }
        }
        return Integer.parseInt(word);
    }
}
