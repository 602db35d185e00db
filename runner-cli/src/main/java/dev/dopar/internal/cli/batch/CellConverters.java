package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.ColumnConvention;
import dev.dopar.internal.cli.table.ColumnConvention.Unreadable;
import dev.dopar.internal.cli.table.ColumnNames;
import dev.dopar.internal.cli.table.DateParser;
import dev.dopar.internal.cli.table.FormattedAmount;
import dev.dopar.internal.cli.table.NumberParser;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.lang.invoke.MethodType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Converts cells to the types of a task's parameters. A converter throws {@link Unreadable} for a bad cell. */
final class CellConverters {
    private static final int MAX_DIGITS = 2000;
    private static final Set<String> TRUE = Set.of("true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero");
    private static final Set<String> FALSE = Set.of("false", "f", "no", "n", "0", "falsch", "faux", "falso");
    private static final Pattern SPAN = Pattern.compile("(\\d{1,9}(?:\\.\\d{1,9})?) ?(ms|s|min|m|h|d|$)");

    private static final Pattern CLOCK = Pattern.compile("(\\d+):([0-5]\\d):([0-5]\\d(?:\\.\\d+)?)");

    interface Converter {
        Object convert(Cell cell);
    }

    private CellConverters() {}

    /** Returns a converter, or null if the type is not supported. Relative paths resolve against {@code base}. */
    static @Nullable Converter of(Type type, Column column, Path base) {
        if (type instanceof ParameterizedType generic) {
            return ofGeneric(generic, column, base);
        } else if (type == String.class || type == CharSequence.class || type == Object.class) {
            return Cell::text;
        } else if (type == OptionalInt.class) {
            return optional(int.class, column, base, OptionalInt.empty(), value -> OptionalInt.of((Integer) value));
        } else if (type == OptionalLong.class) {
            return optional(long.class, column, base, OptionalLong.empty(), value -> OptionalLong.of((Long) value));
        } else if (type == OptionalDouble.class) {
            return optional(
                    double.class, column, base, OptionalDouble.empty(), value -> OptionalDouble.of((Double) value));
        }
        Converter present = type instanceof Class<?> plain
                ? ofClass(MethodType.methodType(plain).wrap().returnType(), column, base)
                : null;
        return present == null
                ? null
                : cell -> {
                    if (cell.isEmpty()) {
                        throw new Unreadable("is empty");
                    }
                    return present.convert(cell);
                };
    }

    /** Parses 30s, 1h30m, 1:30:00, PT5M, or a bare number of seconds. Returns null for any other text. */
    static @Nullable Duration duration(String text) {
        try {
            return Duration.parse(text);
        } catch (DateTimeParseException notIso) {
            Matcher clock = CLOCK.matcher(text);
            if (clock.matches()) {
                return duration(clock.group(1) + "h" + clock.group(2) + "m" + clock.group(3) + "s");
            }
            Duration total = Duration.ZERO;
            Matcher part = SPAN.matcher(text.toLowerCase(Locale.ROOT));
            for (int at = 0; at < text.length() || at == 0; at = part.end()) {
                if (!part.region(at, text.length()).lookingAt()) {
                    return null;
                }
                long unit = Map.of("ms", 1L, "m", 60_000L, "min", 60_000L, "h", 3_600_000L, "d", 86_400_000L)
                        .getOrDefault(part.group(2), 1000L);
                total = total.plusMillis(Math.round(Double.parseDouble(part.group(1)) * (double) unit));
            }
            return total;
        }
    }

    /** Returns the cell's number as a BigDecimal, or as a Double if it is not finite. */
    static Number number(Cell cell, ColumnConvention<NumberParser.Mark, String> convention) {
        String text = cell.trimmed();
        String word = text.length() > 9 || Character.isDigit(text.charAt(0)) ? "" : text.toLowerCase(Locale.ROOT);
        if (word.equals("nan")) {
            return Double.NaN;
        } else if (word.contains("inf") && word.matches("[+-]?inf(inity)?")) {
            return word.startsWith("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
        }
        String plain = cell.form() == Cell.Form.LITERAL ? NumberParser.read(text, NumberParser.Mark.POINT) : null;
        FormattedAmount amount = plain == null ? FormattedAmount.of(text) : null;
        return amount != null
                ? amount.apply(new BigDecimal(convention.read(amount.digits())))
                : new BigDecimal(plain == null ? convention.read(text) : plain);
    }

    private static @Nullable Converter ofGeneric(ParameterizedType type, Column column, Path base) {
        Type element = type.getActualTypeArguments()[0];
        if (type.getRawType() == Optional.class) {
            return optional(element, column, base, Optional.empty(), Optional::of);
        } else if (type.getRawType() != List.class && type.getRawType() != Set.class) {
            return null;
        }
        Converter item = of(element, column, base);
        column.holdsLists = true;
        return item == null
                ? null
                : cell -> column.listIn(cell).stream()
                        .map(item::convert)
                        .collect(Collectors.<Object, Collection<Object>>toCollection(
                                type.getRawType() == Set.class ? LinkedHashSet::new : ArrayList::new));
    }

    private static @Nullable Converter optional(
            Type type, Column column, Path base, Object empty, UnaryOperator<Object> wrap) {
        Converter present = of(type, column, base);
        boolean anyText =
                type == String.class || type == Path.class || (type instanceof Class<?> known && known.isEnum());
        return present == null
                ? null
                : cell -> {
                    try {
                        return (anyText ? cell.isEmpty() : Column.isMissing(cell))
                                ? empty
                                : wrap.apply(present.convert(cell));
                    } catch (Unreadable e) {
                        if (Column.mayBeMissing(cell) || Column.isMissing(cell)) {
                            return empty;
                        }
                        throw e;
                    }
                };
    }

    private static @Nullable Converter ofClass(Class<?> type, Column column, Path base) {
        if (Number.class.isAssignableFrom(type)) {
            return ofNumber(type, column.numbers());
        } else if (type.isEnum()) {
            return ofEnum(type);
        } else if (List.of(
                        LocalDate.class, LocalDateTime.class, Instant.class, OffsetDateTime.class, ZonedDateTime.class)
                .contains(type)) {
            ColumnConvention<DateParser.Order, DateParser.Moment> dates = column.dates();
            return cell -> moment(dates.read(cell.trimmed()), type, cell);
        } else if (type == Boolean.class) {
            return parsed("true or false", text -> {
                String word = text.toLowerCase(Locale.ROOT);
                return TRUE.contains(word) ? Boolean.TRUE : FALSE.contains(word) ? Boolean.FALSE : null;
            });
        } else if (type == Path.class || type == File.class) {
            Function<String, @Nullable Object> file = text ->
                    type == Path.class ? base.resolve(text) : base.resolve(text).toFile();
            return cell -> parse("a path", cell.text(), file);
        } else if (type == Character.class) {
            return parsed("one character", text -> text.length() == 1 ? text.charAt(0) : null);
        } else if (type == LocalTime.class) {
            return parsed("a time of day", DateParser::readTime);
        } else if (type == Duration.class) {
            return parsed("a duration such as 30s", CellConverters::duration);
        } else if (type == UUID.class) {
            return parsed("a UUID", UUID::fromString);
        }
        return type == URI.class ? parsed("a URI", URI::create) : null;
    }

    private static @Nullable Converter ofNumber(Class<?> type, ColumnConvention<NumberParser.Mark, String> convention) {
        if (type == Double.class || type == Float.class) {
            return cell -> {
                Number exact = number(cell, convention);
                Number value = type == Double.class ? (Number) exact.doubleValue() : (Number) exact.floatValue();
                if (exact instanceof BigDecimal && Double.isInfinite(value.doubleValue())) {
                    throw outOfRange(cell, type);
                }
                return value;
            };
        }
        Function<BigDecimal, Number> narrow = Map.<Class<?>, Function<BigDecimal, Number>>of(
                        Integer.class, BigDecimal::intValueExact,
                        Long.class, BigDecimal::longValueExact,
                        Short.class, BigDecimal::shortValueExact,
                        Byte.class, BigDecimal::byteValueExact,
                        BigInteger.class, BigDecimal::toBigIntegerExact,
                        BigDecimal.class, exact -> exact)
                .get(type);
        return narrow == null
                ? null
                : cell -> {
                    if (!(number(cell, convention) instanceof BigDecimal exact)
                            || (type != BigDecimal.class
                                    && exact.stripTrailingZeros().scale() > 0)) {
                        String wanted = type == BigDecimal.class ? "a finite number" : "a whole number";
                        throw new Unreadable("must be " + wanted + ", but is " + Text.value(cell.trimmed()));
                    }
                    try {
                        if (exact.precision() - exact.scale() <= MAX_DIGITS) {
                            return narrow.apply(exact);
                        }
                    } catch (ArithmeticException e) {
                        // Reported below.
                    }
                    throw outOfRange(cell, type);
                };
    }

    private static Converter ofEnum(Class<?> type) {
        Map<String, Object> constants = new HashMap<>();
        List<String> names = new ArrayList<>();
        for (Object constant : type.getEnumConstants()) {
            String name = ((Enum<?>) constant).name();
            names.add(name);
            constants.putIfAbsent(ColumnNames.key(name), constant);
            constants.put("=" + name, constant);
        }
        return parsed(
                "one of " + String.join(", ", names),
                text -> constants.getOrDefault("=" + text, constants.get(ColumnNames.key(text))));
    }

    private static Object moment(DateParser.Moment moment, Class<?> type, Cell cell) {
        LocalDateTime local = moment.date().atTime(Objects.requireNonNullElse(moment.time(), LocalTime.MIDNIGHT));
        ZoneOffset offset = moment.offset();
        if (type == LocalDate.class && local.toLocalTime().equals(LocalTime.MIDNIGHT)) {
            return moment.date();
        } else if (type == LocalDateTime.class && offset == null) {
            return local;
        } else if (type == LocalDate.class || type == LocalDateTime.class || offset == null) {
            String wanted = type == LocalDate.class
                    ? "a date without a time"
                    : "a date and time " + (offset == null ? "with" : "without") + " an offset such as Z or +01:00";
            throw new Unreadable("must be " + wanted + ", but is " + Text.value(cell.trimmed()));
        }
        return type == Instant.class
                ? local.toInstant(offset)
                : type == ZonedDateTime.class ? local.atZone(offset) : local.atOffset(offset);
    }

    private static Converter parsed(String wanted, Function<String, @Nullable Object> parser) {
        return cell -> parse(wanted, cell.trimmed(), parser);
    }

    private static Object parse(String wanted, String text, Function<String, @Nullable Object> parser) {
        try {
            Object value = parser.apply(text);
            if (value != null) {
                return value;
            }
        } catch (IllegalArgumentException e) {
            // Reported below.
        }
        throw new Unreadable("must be " + wanted + ", but is " + Text.value(text));
    }

    private static Unreadable outOfRange(Cell cell, Class<?> type) {
        return new Unreadable("is " + Text.value(cell.trimmed()) + ", which is out of range for "
                + MethodType.methodType(type).unwrap().returnType().getSimpleName());
    }
}
