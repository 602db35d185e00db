package dev.dopar.internal.value.v1;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.LargeStackThread;
import dev.dopar.internal.value.codec.OrderPreservingCollections;
import dev.dopar.internal.value.codec.StoredNames;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.PrimitiveArrays;
import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.nio.ByteBuffer;
import java.text.SimpleDateFormat;
import java.util.Arrays;
import java.util.Collection;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Hashes a value as checkpoint format version 1 did, and finds the types that its encoding listed, so that the records
 * of such a checkpoint can be matched to a job's inputs.
 */
public final class V1ContentHash {
    private static final V1Hash START = V1Hash.START;
    private static final V1Hash CYCLE = START.and(-1);

    private final Map<Object, V1Hash> seen = new IdentityHashMap<>(4);
    private final Set<Object> types;
    private final boolean onDeepStack;
    private int depth;

    private V1ContentHash(Set<Object> types, boolean onDeepStack) {
        this.types = types;
        this.onDeepStack = onDeepStack;
    }

    public static V1Hash of(@Nullable Object value) {
        return of(value, new HashSet<>());
    }

    /** Adds each {@link Class} and {@link LambdaDescriptor} in the value to {@code types}. */
    public static V1Hash of(@Nullable Object value, Set<Object> types) {
        try {
            return new V1ContentHash(types, false).digest(value);
        } catch (LargeStackThread.Needed e) {
            return requireNonNull(LargeStackThread.call(() -> new V1ContentHash(types, true).digest(value)));
        }
    }

    private V1Hash digest(@Nullable Object value) {
        if (value == null) {
            return START;
        } else if (value instanceof String text) {
            return V1Hash.of(1, text);
        } else if (value instanceof Integer number) {
            return START.and(2).and(number);
        } else if (value instanceof Long number) {
            return START.and(3).and(number);
        } else if (value instanceof Double number) {
            return START.and(4).and(Double.doubleToLongBits(number));
        } else if (value instanceof Enum<?> constant) {
            types.add(value.getClass());
            return V1Hash.of(5, StoredNames.inVersion1(constant.getDeclaringClass()) + constant.name());
        }
        V1Hash known = seen.putIfAbsent(value, CYCLE);
        if (known != null) {
            return known;
        }
        LargeStackThread.check(++depth, onDeepStack);
        V1Hash hash;
        try {
            hash = composite(value);
        } catch (IllegalAccessException | IOException e) {
            throw UnsendableException.failed("read", e);
        }
        depth--;
        seen.put(value, hash);
        return hash;
    }

    private V1Hash composite(Object value) throws IllegalAccessException, IOException {
        Class<?> type = value.getClass();
        if (value instanceof Object[] array) {
            return items(START.and(6), Arrays.asList(array), true);
        } else if (type.isArray()) {
            return primitives(value);
        }
        BuiltinType builtin = builtinOf(type);
        if (builtin != null && !builtin.isContainer()) {
            return builtin(builtin, value);
        } else if (isDescribedByText(value)) {
            return V1Hash.of(7, type.getName() + value);
        } else if (value instanceof SimpleDateFormat format) {
            String months = Arrays.toString(format.getDateFormatSymbols().getMonths());
            return V1Hash.of(12, format.toPattern() + format.getTimeZone().getID() + format.isLenient() + months);
        }
        if (builtin == null) {
            types.add(type);
        }
        V1Layout layout = V1Layout.of(type);
        if ((layout.hasJdkState || builtin != null) && (value instanceof Map || value instanceof Collection)) {
            addHiddenTypes(value, builtin, layout);
            V1Hash items = value instanceof Map<?, ?> map
                    ? items(START.and(8), map.entrySet(), isOrdered(value))
                    : items(START.and(9), (Collection<?>) value, isOrdered(value));
            return builtin == null ? fields(items, layout, value) : items;
        }
        V1Hash hash = type.isHidden() ? START : V1Hash.of(10, StoredNames.inVersion1(type));
        if (layout.route == V1Layout.Route.SERIAL_FORM) {
            V1SerialForm form = V1SerialForm.of(value);
            return items(hash.and(primitives(form.bytes())), form.parts(), true);
        }
        return layout.route == V1Layout.Route.NONE ? hash : fields(hash, layout, value);
    }

    /** Adds the types of what a container holds beside its items, such as a comparator. Their state is not hashed. */
    private void addHiddenTypes(Object container, @Nullable BuiltinType builtin, V1Layout layout) throws IOException {
        if (builtin == null && layout.route == V1Layout.Route.SERIAL_FORM) {
            V1ContentHash aside = new V1ContentHash(types, onDeepStack);
            aside.seen.putAll(seen);
            aside.depth = depth;
            V1SerialForm.of(container).parts().forEach(aside::digest);
        } else if (container instanceof SortedMap<?, ?> map) {
            of(map.comparator(), types);
        } else if (container instanceof SortedSet<?> set) {
            of(set.comparator(), types);
        }
    }

    private static @Nullable BuiltinType builtinOf(Class<?> type) {
        BuiltinType builtin = BuiltinType.of(type);
        boolean later = builtin != null && builtin.compareTo(BuiltinType.JAVA_VERSION) > 0;
        return later || (builtin == BuiltinType.LAMBDA && !Serializable.class.isAssignableFrom(type)) ? null : builtin;
    }

    private V1Hash builtin(BuiltinType kind, Object value) {
        V1Hash hash = START.and(100 + kind.id());
        return switch (kind) {
            case LAMBDA -> {
                LambdaDescriptor descriptor = LambdaDescriptor.of(value);
                types.add(descriptor);
                yield items(
                        V1Hash.of(11, descriptor.bodyOwner() + descriptor.bodyName()),
                        Arrays.asList(LambdaDescriptor.captured(value)),
                        true);
            }
            case PROXY -> hash.and(digest(Proxy.getInvocationHandler(value)));
            case OPTIONAL -> hash.and(digest(((Optional<?>) value).orElse(null)));
            case ENTRY -> entry((Map.Entry<?, ?>) value);
            case BYTE_BUFFER -> {
                ByteBuffer whole = ((ByteBuffer) value).duplicate().clear();
                byte[] content = new byte[whole.limit()];
                whole.get(content);
                yield hash.and(((ByteBuffer) value).position()).and(primitives(content));
            }
            case INT_STATISTICS, LONG_STATISTICS, DOUBLE_STATISTICS -> hash.and(statistics(value));
            case BOOLEAN, CLASS, UNIQUE_ID, PATH, CHARSET, DATE_FORMATTER, FILE_TIME, JAVA_VERSION ->
                hash.and(V1Hash.of(0, value.toString()));
            default -> hash;
        };
    }

    private V1Hash statistics(Object value) {
        if (value instanceof IntSummaryStatistics s) {
            return START.and(s.getCount()).and(s.getSum()).and(s.getMin()).and(s.getMax());
        } else if (value instanceof LongSummaryStatistics s) {
            return START.and(s.getCount()).and(s.getSum()).and(s.getMin()).and(s.getMax());
        }
        DoubleSummaryStatistics s = (DoubleSummaryStatistics) value;
        return START.and(s.getCount()).and(digest(new double[] {s.getSum(), s.getMin(), s.getMax()}));
    }

    private V1Hash entry(Map.Entry<?, ?> entry) {
        return digest(entry.getKey()).and(digest(entry.getValue()));
    }

    private static boolean isDescribedByText(Object value) {
        Class<?> type = value.getClass();
        return ClassOrigin.isJdk(type)
                && (value instanceof Number
                        || value instanceof Character
                        || value instanceof CharSequence
                        || value instanceof OptionalInt
                        || value instanceof OptionalLong
                        || value instanceof OptionalDouble
                        || value instanceof File
                        || value instanceof URI
                        || type.getPackageName().equals("java.time"));
    }

    private static boolean isOrdered(Object container) {
        if (container instanceof Map || container instanceof Set) {
            return (container instanceof LinkedHashMap || container instanceof LinkedHashSet)
                    && OrderPreservingCollections.builtinOf(container.getClass()) == null;
        }
        return container instanceof List || container instanceof Queue;
    }

    private V1Hash items(V1Hash start, Collection<?> items, boolean ordered) {
        V1Hash hash = start.and(items.size());
        for (Object item : items) {
            // Some maps reuse one entry object, so entries must not be remembered by identity.
            V1Hash one = item instanceof Map.Entry<?, ?> entry && ClassOrigin.isJdk(item.getClass())
                    ? entry(entry)
                    : digest(item);
            hash = ordered ? hash.and(one) : hash.plus(one.and(0));
        }
        return hash.and(0);
    }

    private V1Hash fields(V1Hash start, V1Layout layout, Object value) throws IllegalAccessException {
        V1Hash hash = start;
        for (Field field : layout.fields) {
            hash = hash.and(digest(field.get(value)));
        }
        return hash;
    }

    private static V1Hash primitives(Object array) {
        int length = Array.getLength(array);
        V1Hash hash = START.and(array.getClass().getName().charAt(1)).and(length);
        for (int i = 0; i < length; i++) {
            hash = hash.and(PrimitiveArrays.bitsAt(array, i));
        }
        return hash;
    }
}
