package dev.dopar.internal.serial;

import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.LambdaForm;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.net.URL;
import java.nio.ByteBuffer;
import java.text.Format;
import java.text.SimpleDateFormat;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.DoubleSummaryStatistics;
import java.util.IdentityHashMap;
import java.util.IntSummaryStatistics;
import java.util.Iterator;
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
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Digests an object graph, in full for a {@link Fingerprint} or in part for a {@link Snapshot}. */
final class ContentWalk {
    private static final Fingerprint START = new Fingerprint(0x243f6a8885a308d3L, 0x13198a2e03707344L);
    private static final Fingerprint CYCLE = START.and(-1);
    private static final int ELEMENTS_PER_COST = 16;

    private final boolean sampling;
    private final boolean onDeepStack;
    private @Nullable IdentityHashMap<Object, Fingerprint> seen;
    private int depth;
    Fingerprint randomness = START;
    int cost;

    private ContentWalk(boolean sampling, boolean onDeepStack) {
        this.sampling = sampling;
        this.onDeepStack = onDeepStack;
    }

    static ContentWalk exact(boolean onDeepStack) {
        return new ContentWalk(false, onDeepStack);
    }

    static ContentWalk sampling() {
        return new ContentWalk(true, false);
    }

    Fingerprint digest(@Nullable Object value) {
        if (value == null || (sampling && (isSpent() || depth >= DeepStack.SHALLOW_LEVELS))) {
            return START;
        }
        cost++;
        if (value instanceof String text) {
            return sampling ? START.and(text.hashCode()).and(text.length()) : text(1, text);
        } else if (value instanceof Integer number) {
            return START.and(2).and(number);
        } else if (value instanceof Long number) {
            return START.and(3).and(number);
        } else if (value instanceof Double number) {
            return START.and(4).and(Double.doubleToLongBits(number));
        } else if (value instanceof Enum<?> constant) {
            return text(5, constant.getDeclaringClass().getName() + constant.name());
        }
        if (seen == null) {
            seen = new IdentityHashMap<>(4);
        }
        Fingerprint known = seen.putIfAbsent(value, CYCLE);
        if (known != null) {
            return known;
        }
        DeepStack.check(++depth, onDeepStack);
        Fingerprint digest;
        try {
            digest = composite(value);
        } catch (IllegalAccessException | IOException e) {
            throw Unshippable.failed("read", e);
        }
        depth--;
        if (sampling && value instanceof RandomGenerator) {
            randomness = randomness.and(digest);
            digest = START;
        }
        seen.put(value, digest);
        return digest;
    }

    private boolean isSpent() {
        return sampling && cost >= Snapshot.MAX_OBJECTS;
    }

    private Fingerprint composite(Object value) throws IllegalAccessException, IOException {
        Class<?> type = value.getClass();
        if (value instanceof Object[] array) {
            return items(START.and(6), Arrays.asList(array), true);
        } else if (type.isArray()) {
            return primitives(value);
        }
        Builtin builtin = Builtin.of(type);
        if (builtin != null && !builtin.isContainer()) {
            return builtin(builtin, value);
        } else if (isDescribedByText(value)) {
            return text(7, type.getName() + value);
        } else if (sampling && value instanceof Calendar calendar) {
            return START.and(calendar.getTimeInMillis());
        } else if (!sampling && value instanceof SimpleDateFormat format) {
            // Its serial form holds the time at which it was made.
            String months = Arrays.toString(format.getDateFormatSymbols().getMonths());
            return text(12, format.toPattern() + format.getTimeZone().getID() + format.isLenient() + months);
        } else if (sampling && (value instanceof Format || value instanceof URL || value instanceof Throwable)) {
            return START;
        }
        Layout layout = Layout.of(type);
        if (layout.hasJdkState || builtin != null) {
            if (value instanceof Map<?, ?> map) {
                return fields(items(START.and(8), map.entrySet(), isOrdered(value)), builtin == null, layout, value);
            } else if (value instanceof Collection<?> collection) {
                return fields(items(START.and(9), collection, isOrdered(value)), builtin == null, layout, value);
            }
        }
        Fingerprint digest = sampling || type.isHidden() ? START : text(10, type.getName());
        if (layout.route == Layout.Route.HOOKS && (layout.hasJdkState || !sampling)) {
            ShallowForm form = ShallowForm.of(value, null);
            return items(digest.and(primitives(form.bytes())), form.parts(), true);
        }
        return fields(digest, layout.route != Layout.Route.NONE, layout, value);
    }

    private Fingerprint builtin(Builtin kind, Object value) {
        Fingerprint digest = START.and(100 + kind.id());
        return switch (kind) {
            case LAMBDA -> {
                LambdaForm form = LambdaForm.of(value);
                yield items(
                        text(11, form.bodyOwner() + form.bodyName()), Arrays.asList(LambdaForm.captured(value)), true);
            }
            case PROXY -> digest.and(digest(Proxy.getInvocationHandler(value)));
            case OPTIONAL -> digest.and(digest(((Optional<?>) value).orElse(null)));
            case ENTRY -> entry((Map.Entry<?, ?>) value);
            case BYTE_BUFFER -> {
                ByteBuffer whole = ((ByteBuffer) value).duplicate().clear();
                byte[] content = new byte[sampling ? Math.min(whole.limit(), Snapshot.MAX_ELEMENTS) : whole.limit()];
                whole.get(content);
                yield digest.and(((ByteBuffer) value).position()).and(primitives(content));
            }
            case INT_STATISTICS, LONG_STATISTICS, DOUBLE_STATISTICS -> digest.and(statistics(value));
            case BOOLEAN, CLASS, UNIQUE_ID, PATH, CHARSET, DATE_FORMATTER, FILE_TIME, JAVA_VERSION ->
                digest.and(text(0, value.toString()));
            default -> digest;
        };
    }

    private Fingerprint statistics(Object value) {
        if (value instanceof IntSummaryStatistics s) {
            return START.and(s.getCount()).and(s.getSum()).and(s.getMin()).and(s.getMax());
        } else if (value instanceof LongSummaryStatistics s) {
            return START.and(s.getCount()).and(s.getSum()).and(s.getMin()).and(s.getMax());
        }
        DoubleSummaryStatistics s = (DoubleSummaryStatistics) value;
        return START.and(s.getCount()).and(digest(new double[] {s.getSum(), s.getMin(), s.getMax()}));
    }

    private Fingerprint entry(Map.Entry<?, ?> entry) {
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

    /** Reading an access-ordered map reorders it, so a snapshot takes no map's order into account. */
    private boolean isOrdered(Object container) {
        if (container instanceof Map || container instanceof Set) {
            return !sampling
                    && (container instanceof LinkedHashMap || container instanceof LinkedHashSet)
                    && KeptOrder.builtinOf(container.getClass()) == null;
        }
        return container instanceof List || container instanceof Queue;
    }

    private Fingerprint items(Fingerprint start, Collection<?> items, boolean ordered) {
        Fingerprint digest = start.and(items.size());
        for (Iterator<?> iterator = items.iterator(); iterator.hasNext() && !isSpent(); ) {
            Object item = iterator.next();
            // Some maps reuse one entry object, so entries must not be remembered by identity.
            Fingerprint one = item instanceof Map.Entry<?, ?> entry && ClassOrigin.isJdk(item.getClass())
                    ? entry(entry)
                    : digest(item);
            digest = ordered ? digest.and(one) : digest.plus(one.and(0));
        }
        return digest.and(0);
    }

    private Fingerprint fields(Fingerprint start, boolean readable, Layout layout, Object value)
            throws IllegalAccessException {
        Fingerprint digest = start;
        if (readable) {
            for (Field field : sampling ? layout.stateFields() : layout.fields) {
                digest = digest.and(digest(field.get(value)));
            }
        }
        return digest;
    }

    private Fingerprint primitives(Object array) {
        int length = Array.getLength(array);
        int dense = sampling && length > Snapshot.MAX_ELEMENTS ? Snapshot.MAX_ELEMENTS : length;
        int stride = Math.max(1, length / Snapshot.SPREAD);
        Fingerprint digest = START.and(array.getClass().getName().charAt(1)).and(length);
        // A snapshot is compared only with another of the same value, so a quicker hash will do.
        long quick = 0;
        for (int i = 0; i < length; i += i < dense ? 1 : Math.max(1, Math.min(stride, length - 1 - i))) {
            if (sampling) {
                quick = Long.rotateLeft((quick + element(array, i)) * 0x9e3779b97f4a7c15L, 29);
            } else {
                digest = digest.and(element(array, i));
            }
        }
        digest = sampling ? digest.and(quick) : digest;
        cost += Math.min(length, Snapshot.MAX_ELEMENTS) / ELEMENTS_PER_COST;
        return digest;
    }

    private static long element(Object array, int i) {
        if (array instanceof double[] doubles) {
            return Double.doubleToLongBits(doubles[i]);
        } else if (array instanceof int[] ints) {
            return ints[i];
        } else if (array instanceof long[] longs) {
            return longs[i];
        } else if (array instanceof byte[] bytes) {
            return bytes[i];
        } else if (array instanceof float[] floats) {
            return Float.floatToIntBits(floats[i]);
        } else if (array instanceof boolean[] flags) {
            return flags[i] ? 1 : 0;
        }
        return Array.getLong(array, i);
    }

    private static Fingerprint text(int kind, String text) {
        Fingerprint digest = START.and(kind).and(text.length());
        long word = 0;
        for (int i = 0; i < text.length(); i++) {
            word = word << 16 | text.charAt(i);
            if (i % 4 == 3) {
                digest = digest.and(word);
            }
        }
        return digest.and(word);
    }
}
