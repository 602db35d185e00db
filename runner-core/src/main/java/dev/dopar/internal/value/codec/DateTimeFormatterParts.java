package dev.dopar.internal.value.codec;

import java.lang.reflect.Field;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.chrono.Chronology;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DecimalStyle;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalField;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Splits a {@link DateTimeFormatter} into values that can be sent, and rebuilds it. The JDK does not keep the pattern,
 * so one is recovered from {@code toString()}, and accepted only if it gives the same description.
 */
final class DateTimeFormatterParts {
    private static final List<String> ELEMENTS = elements();

    private DateTimeFormatterParts() {}

    static @Nullable Object[] of(DateTimeFormatter formatter) throws IllegalAccessException {
        String constant = constantName(formatter.toString());
        return new Object[] {
            constant,
            constant == null ? pattern(formatter) : null,
            formatter.getLocale(),
            formatter.getZone(),
            formatter.getChronology(),
            formatter.getResolverStyle(),
            formatter.getResolverFields() == null ? null : new HashSet<>(formatter.getResolverFields()),
            formatter.getDecimalStyle().getZeroDigit(),
            formatter.getDecimalStyle().getPositiveSign(),
            formatter.getDecimalStyle().getNegativeSign(),
            formatter.getDecimalStyle().getDecimalSeparator()
        };
    }

    @SuppressWarnings("unchecked")
    static DateTimeFormatter assemble(Object[] parts) throws ReflectiveOperationException {
        DateTimeFormatter layout = parts[0] == null
                ? DateTimeFormatter.ofPattern((String) parts[1])
                : (DateTimeFormatter)
                        DateTimeFormatter.class.getField((String) parts[0]).get(null);
        return layout.withLocale((Locale) parts[2])
                .withZone((ZoneId) parts[3])
                .withChronology((Chronology) parts[4])
                .withResolverStyle((ResolverStyle) parts[5])
                .withResolverFields((Set<TemporalField>) parts[6])
                .withDecimalStyle(DecimalStyle.STANDARD
                        .withZeroDigit((Character) parts[7])
                        .withPositiveSign((Character) parts[8])
                        .withNegativeSign((Character) parts[9])
                        .withDecimalSeparator((Character) parts[10]));
    }

    private static @Nullable String constantName(String description) throws IllegalAccessException {
        for (Field field : DateTimeFormatter.class.getFields()) {
            if (field.get(null).toString().equals(description)) {
                return field.getName();
            }
        }
        return null;
    }

    private static String pattern(DateTimeFormatter formatter) {
        String description = formatter.toString();
        StringBuilder pattern = new StringBuilder();
        boolean afterLiteral = false;
        for (int at = 0; at < description.length(); ) {
            char next = description.charAt(at);
            if (next == '\'' && description.indexOf('\'', at + 1) > 0) {
                int end = description.indexOf('\'', at + 1) + 1;
                String literal = description.substring(at + 1, end - 1);
                boolean bare = literal.length() == 1 && (afterLiteral || !Character.isLetter(literal.charAt(0)));
                boolean reserved = "[]{}#".contains(literal);
                pattern.append(bare && !reserved ? literal : "'" + literal + "'");
                afterLiteral = !bare || reserved;
                at = end;
                continue;
            }
            afterLiteral = false;
            String element = next == '[' || next == ']' ? String.valueOf(next) : elementAt(description, at);
            pattern.append(element);
            at += element.length() == 1 && !Character.isLetter(element.charAt(0))
                    ? 1
                    : describe(element).length();
        }
        if (!isSame(formatter, pattern.toString())) {
            throw UnsendableTypes.of(DateTimeFormatter.class);
        }
        return pattern.toString();
    }

    /** Compares a formatted sample too, because the description leaves out the text tables given to a builder. */
    private static boolean isSame(DateTimeFormatter formatter, String pattern) {
        try {
            DateTimeFormatter copy = DateTimeFormatter.ofPattern(pattern, formatter.getLocale())
                    .withZone(formatter.getZone())
                    .withChronology(formatter.getChronology())
                    .withDecimalStyle(formatter.getDecimalStyle());
            ZonedDateTime sample = ZonedDateTime.of(2021, 11, 23, 14, 5, 6, 7_000_000, ZoneId.of("Europe/Paris"));
            return copy.toString().equals(formatter.toString())
                    && copy.format(sample).equals(formatter.format(sample));
        } catch (IllegalArgumentException | DateTimeException e) {
            return false;
        }
    }

    private static String elementAt(String description, int at) {
        for (String element : ELEMENTS) {
            if (description.startsWith(describe(element), at)) {
                return element;
            }
        }
        throw UnsendableTypes.of(DateTimeFormatter.class);
    }

    private static String describe(String pattern) {
        return DateTimeFormatter.ofPattern(pattern).toString();
    }

    /** Returns every repetition of one letter that is a valid pattern. */
    private static List<String> elements() {
        List<String> elements = new ArrayList<>();
        for (char letter : "yuMdHmsShaEXxZzVDLQqwWYeckKnNAGBOvFg".toCharArray()) {
            for (int width = 1; width <= 9; width++) {
                String element = String.valueOf(letter).repeat(width);
                try {
                    new DateTimeFormatterBuilder().appendPattern(element);
                    elements.add(element);
                } catch (IllegalArgumentException e) {
                    // This letter does not allow this width.
                }
            }
        }
        return List.copyOf(elements);
    }
}
