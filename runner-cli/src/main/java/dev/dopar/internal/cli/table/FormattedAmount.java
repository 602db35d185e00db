package dev.dopar.internal.cli.table;

import java.math.BigDecimal;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A number as a spreadsheet shows it: with a percent sign, a currency, or in an accountant's brackets.
 *
 * @param digits the number alone, still with its own decimal mark
 */
public record FormattedAmount(String digits, boolean percent, boolean negated, String currency) {
    private static final String MONEY = "([A-Z]{0,2}[\\p{Sc}&&[^\u00a2]]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)";
    private static final Pattern FORM = Pattern.compile(
            "([-\u2212]?)\\h*" + MONEY + "?\\h*(\\(?)([-+\u2212]?[\\d.,].*?)(\\)?)\\h*(?:" + MONEY + "|(%))?");

    /** Parses an amount. Returns null for a plain number, or for any other text. */
    public static @Nullable FormattedAmount of(String text) {
        if (text.isEmpty()
                || text.length() > 60
                || (Character.isDigit(text.charAt(0)) && Character.isDigit(text.charAt(text.length() - 1)))) {
            return null;
        }
        boolean bracketed = text.startsWith("(") && text.endsWith(")");
        Matcher form =
                FORM.matcher(bracketed ? text.substring(1, text.length() - 1).strip() : text);
        if (!form.matches()
                || form.group(3).length() != form.group(5).length()
                || !NumberParser.isNumber(form.group(4))) {
            return null;
        }
        long signs =
                (bracketed ? 1L : 0L) + form.group(1).length() + form.group(3).length();
        long marks = Stream.of(form.group(2), form.group(6), form.group(7))
                .filter(Objects::nonNull)
                .count();
        boolean signed = !Character.isDigit(form.group(4).charAt(0))
                && ".,".indexOf(form.group(4).charAt(0)) < 0;
        if (marks > 1 || signs + (signed ? 1 : 0) > 1 || (marks == 0 && !bracketed)) {
            return null;
        }
        String currency = Objects.toString(form.group(2) == null ? form.group(6) : form.group(2), "");
        return new FormattedAmount(form.group(4), form.group(7) != null, signs == 1, currency);
    }

    /** Applies the percent sign and the negation to {@code number}, which is the value of {@link #digits}. */
    public BigDecimal apply(BigDecimal number) {
        BigDecimal scaled = percent ? number.movePointLeft(2) : number;
        return negated ? scaled.negate() : scaled;
    }
}
