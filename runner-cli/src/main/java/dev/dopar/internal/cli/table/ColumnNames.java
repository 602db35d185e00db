package dev.dopar.internal.cli.table;

import dev.dopar.internal.util.Text;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Matches the names of parameters and placeholders to headers. */
public final class ColumnNames {
    private static final Pattern UNIT = Pattern.compile("\\s*(\\([^()]*\\)|\\[[^\\[\\]]*])\\s*$");

    private ColumnNames() {}

    /** Returns the name in lower case, without spaces, underscores or hyphens. Checkpoints match cells by this. */
    public static String key(String name) {
        return keep(name, c -> !Character.isWhitespace(c) && c != '_' && c != '-');
    }

    /**
     * Returns the indexes of the headers that match: by {@link #key}, else by letters and digits, else with a unit such
     * as "(kg)" removed.
     */
    public static List<Integer> find(List<String> headers, String name) {
        List<Integer> found = findWithUnit(headers, name);
        return found.isEmpty() && !letters(name).isEmpty()
                ? positions(
                        headers,
                        header -> signs(name).isEmpty()
                                && letters(UNIT.matcher(header).replaceFirst(""))
                                        .equals(letters(name)))
                : found;
    }

    /** Is like {@link #find}, but the name must include the header's unit. */
    public static List<Integer> findWithUnit(List<String> headers, String name) {
        String key = key(name);
        String letters = letters(name);
        List<Integer> found = positions(headers, header -> key(header).equals(key));
        return found.isEmpty() && !letters.isEmpty()
                ? positions(
                        headers,
                        header -> letters(header).equals(letters)
                                && (signs(name).isEmpty() || signs(name).equals(signs(header))))
                : found;
    }

    /** Returns the header of which the name is most likely a misspelling, if there is one. */
    public static Optional<String> nearMiss(List<String> headers, String name) {
        String wanted = letters(name);
        int allowed = wanted.length() < 3 ? 0 : wanted.length() < 5 ? 1 : 2;
        ToIntFunction<String> distance = header -> Math.min(
                Text.distance(wanted, letters(header)),
                Text.distance(wanted, letters(UNIT.matcher(header).replaceFirst(""))));
        return headers.stream()
                .filter(header -> header.length() < 200 && distance.applyAsInt(header) <= allowed)
                .min(Comparator.comparingInt(distance));
    }

    public static String list(Collection<String> names) {
        return Text.oneLine(names.stream().map(name -> '"' + name + '"').collect(Collectors.joining(", ")), 600);
    }

    private static String letters(String name) {
        return keep(name, Character::isLetterOrDigit);
    }

    /** Returns the name's signs, such as those that tell "Change (%)" from "Change ($)". */
    private static String signs(String name) {
        return keep(name, c -> c == '%' || c == '#' || Character.getType(c) == Character.CURRENCY_SYMBOL);
    }

    private static String keep(String name, IntPredicate wanted) {
        StringBuilder kept = new StringBuilder();
        Normalizer.normalize(Cell.trim(name), Normalizer.Form.NFKC)
                .codePoints()
                .filter(wanted)
                .forEach(kept::appendCodePoint);
        return kept.toString().toLowerCase(Locale.ROOT);
    }

    private static List<Integer> positions(List<String> headers, Predicate<String> fits) {
        return IntStream.range(0, headers.size())
                .filter(i -> fits.test(headers.get(i)))
                .boxed()
                .toList();
    }
}
