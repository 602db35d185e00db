package dev.dopar;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.util.Text;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The result of checking one argument: its name, whether it has a problem, and a message. Immutable.
 *
 * <pre>{@code
 * ArgCheck.requireAll(
 *         ArgCheck.proportion("rate", rate),
 *         ArgCheck.oneOf("unit", unit, List.of("kg", "lb")).withContext("in the order form"));
 * }</pre>
 *
 * <p>A null value fails every check. Numbers are compared exactly, whatever their class.
 */
public final class ArgCheck {
    private final String name;
    private final boolean problem;
    private final String sentence;
    private final String context;

    private ArgCheck(String name, boolean problem, String sentence, String context) {
        this.name = requireNonNull(name, "name");
        this.problem = problem;
        this.sentence = sentence;
        this.context = context;
    }

    /**
     * {@return whether the value is an instance of a class}
     *
     * @param name the value's name
     * @param value the value
     * @param type the class; a primitive one stands for its wrapper
     */
    public static ArgCheck type(String name, @Nullable Object value, Class<?> type) {
        boolean passes = MethodType.methodType(type).wrap().returnType().isInstance(value);
        String found = value == null
                ? "missing"
                : Text.value(value) + " of type " + value.getClass().getSimpleName();
        return of(name, passes, "be of type " + type.getSimpleName(), found);
    }

    /**
     * {@return whether the value has exactly this length}
     *
     * @param name the value's name
     * @param value text, whose characters are counted, or a collection, a map or an array
     * @param length 0 or more
     */
    public static ArgCheck length(String name, @Nullable Object value, int length) {
        return length(name, value, length, length);
    }

    /**
     * {@return whether the value's length is within bounds}
     *
     * @param name the value's name
     * @param value text, whose characters are counted, or a collection, a map or an array
     * @param min the minimum length, 0 or more
     * @param max the maximum length, not below {@code min}
     */
    public static ArgCheck length(String name, @Nullable Object value, int min, int max) {
        if (min < 0 || max < min) {
            throw new IllegalArgumentException(
                    "The lengths must satisfy 0 <= min <= max, but were " + min + " and " + max);
        }
        int length = lengthOf(value);
        String wanted = min == max
                ? "of " + min
                : max == Integer.MAX_VALUE ? "of at least " + min : "from " + min + " to " + max;
        return of(
                name,
                length >= min && length <= max,
                "have a length " + wanted,
                length < 0 ? show(value) : show(value) + ", of length " + length);
    }

    /**
     * {@return whether the number has no fraction} 3.0 is whole.
     *
     * @param name the value's name
     * @param value the value
     */
    public static ArgCheck wholeNumber(String name, @Nullable Number value) {
        BigDecimal exact = exact(value);
        return of(name, exact != null && exact.stripTrailingZeros().scale() <= 0, "be a whole number", show(value));
    }

    /**
     * {@return whether the number is from 0 to 1}
     *
     * @param name the value's name
     * @param value the value
     */
    public static ArgCheck proportion(String name, @Nullable Number value) {
        return of(name, isAtMost(0, value) && isAtMost(value, 1), "be a proportion from 0 to 1", show(value));
    }

    /**
     * {@return whether the number is within bounds, which are included}
     *
     * @param name the value's name
     * @param value the value
     * @param min the minimum; it may be infinite
     * @param max the maximum, not below {@code min}; it may be infinite
     */
    public static ArgCheck range(String name, @Nullable Number value, Number min, Number max) {
        if (!isAtMost(min, max)) {
            throw new IllegalArgumentException("The bounds must satisfy min <= max, but were " + min + " and " + max);
        }
        String wanted = exact(max) == null
                ? "at least " + min
                : exact(min) == null ? "at most " + max : "from " + min + " to " + max;
        return of(name, isAtMost(min, value) && isAtMost(value, max), "be " + wanted, show(value));
    }

    /**
     * {@return whether the number is 0 or more}
     *
     * @param name the value's name
     * @param value the value
     */
    public static ArgCheck notNegative(String name, @Nullable Number value) {
        return of(name, isAtMost(0, value), "not be negative", show(value));
    }

    /**
     * {@return whether the number is neither infinite nor NaN}
     *
     * @param name the value's name
     * @param value the value
     */
    public static ArgCheck finite(String name, @Nullable Number value) {
        return of(name, exact(value) != null, "be finite", show(value));
    }

    /**
     * {@return whether there is a value} Null, blank text, NaN and an empty Optional are missing.
     *
     * @param name the value's name
     * @param value the value
     */
    public static ArgCheck notMissing(String name, @Nullable Object value) {
        boolean missing = value == null
                || (value instanceof CharSequence text && text.toString().isBlank())
                || (value instanceof Optional<?> optional && optional.isEmpty())
                || (value instanceof Number number && Double.isNaN(number.doubleValue()));
        return new ArgCheck(name, missing, name + (missing ? " is missing" : " is not missing"), "");
    }

    /**
     * {@return whether the value equals one of a set}
     *
     * @param name the value's name
     * @param value the value
     * @param allowed the set
     */
    public static ArgCheck oneOf(String name, @Nullable Object value, Collection<?> allowed) {
        return of(name, value != null && allowed.contains(value), "be one of " + list(allowed), show(value));
    }

    /**
     * {@return whether each of the values equals one of a set}
     *
     * @param name the values' name
     * @param values the values; an empty collection passes
     * @param allowed the set
     */
    public static ArgCheck allOf(String name, @Nullable Collection<?> values, Collection<?> allowed) {
        String wanted = "hold only " + list(allowed);
        if (values == null) {
            return of(name, false, wanted, "missing");
        }
        List<?> notAllowed = values.stream()
                .filter(value -> value == null || !allowed.contains(value))
                .toList();
        return notAllowed.isEmpty()
                ? of(name, true, wanted, "")
                : new ArgCheck(name, true, name + " must " + wanted + ", but holds " + list(notAllowed), "");
    }

    /**
     * Throws one error for all of the checks that found a problem.
     *
     * @param checks the checks
     * @throws IllegalArgumentException with a line for each problem, if there is any
     */
    public static void requireAll(ArgCheck... checks) {
        requireAll(List.of(checks));
    }

    /**
     * Throws one error for all of the checks that found a problem.
     *
     * @param checks the checks
     * @throws IllegalArgumentException with a line for each problem, if there is any
     */
    public static void requireAll(Collection<ArgCheck> checks) {
        List<String> problems = checks.stream()
                .filter(ArgCheck::hasProblem)
                .map(ArgCheck::message)
                .toList();
        if (!problems.isEmpty()) {
            throw new IllegalArgumentException(
                    problems.size() == 1
                            ? problems.get(0)
                            : problems.size() + " problems:\n  " + String.join("\n  ", problems));
        }
    }

    /** {@return whether the value failed the check} */
    public boolean hasProblem() {
        return problem;
    }

    /** {@return the value's name} */
    public String name() {
        return name;
    }

    /** {@return the message, which is a sentence such as "rate must be a proportion from 0 to 1, but is 1.5."} */
    public String message() {
        return sentence + (context.isEmpty() ? "." : " (" + context + ").");
    }

    /**
     * {@return the same result, with words that say where the value came from}
     *
     * @param words added to the sentence, in brackets
     */
    public ArgCheck withContext(String words) {
        return new ArgCheck(name, problem, sentence, requireNonNull(words, "words"));
    }

    @Override
    public String toString() {
        return message();
    }

    private static ArgCheck of(String name, boolean passes, String wanted, String found) {
        return new ArgCheck(name, !passes, name + (passes ? " is valid" : " must " + wanted + ", but is " + found), "");
    }

    private static String show(@Nullable Object value) {
        return value == null ? "missing" : Text.value(value);
    }

    private static String list(Collection<?> values) {
        return Text.oneLine(values.stream().limit(50).map(Text::value).collect(Collectors.joining(", ")), 300);
    }

    private static int lengthOf(@Nullable Object value) {
        if (value instanceof CharSequence text) {
            return Character.codePointCount(text, 0, text.length());
        } else if (value instanceof Collection<?> collection) {
            return collection.size();
        } else if (value instanceof Map<?, ?> map) {
            return map.size();
        }
        return value != null && value.getClass().isArray() ? Array.getLength(value) : -1;
    }

    private static boolean isAtMost(@Nullable Number low, @Nullable Number high) {
        BigDecimal exactLow = exact(low);
        BigDecimal exactHigh = exact(high);
        if (exactLow != null && exactHigh != null) {
            return exactLow.compareTo(exactHigh) <= 0;
        }
        return low != null
                && high != null
                && (exactLow == null ? low.doubleValue() : 0) <= (exactHigh == null ? high.doubleValue() : 0);
    }

    /** Returns the exact value, or null if it is missing or not finite. A double counts as the decimal it prints as. */
    private static @Nullable BigDecimal exact(@Nullable Number number) {
        if (number == null || number instanceof BigDecimal) {
            return (BigDecimal) number;
        }
        try {
            return new BigDecimal(number.toString());
        } catch (NumberFormatException e) {
            return Double.isFinite(number.doubleValue()) ? BigDecimal.valueOf(number.doubleValue()) : null;
        }
    }
}
