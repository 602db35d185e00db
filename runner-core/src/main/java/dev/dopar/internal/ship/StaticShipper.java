package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Initialization;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.Unshippable;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * Encodes static fields for one cluster. A value that has not changed keeps its blob, so workers neither receive it
 * again nor lose what they have cached in the field since. Thread-safe.
 */
final class StaticShipper {
    private static final int REMEMBERED = 4096;

    /** What to send for a field, or null to leave workers their own. */
    record Reading(@Nullable Object value) {}

    private record Sent(@Nullable Object simpleValue, StaticValue value) {}

    private final Backend backend;

    /** By loader number and name, so that no class is kept loaded. */
    private final Map<String, Sent> sent = new LinkedHashMap<>(16, 0.75f, true);

    private final Set<String> refused = ConcurrentHashMap.newKeySet();

    StaticShipper(Backend backend) {
        this.backend = backend;
    }

    /** The field's value now, retained for the caller; null if it is left alone. */
    @Nullable
    StaticValue ship(Field field, boolean shared, Class<?> anchor, Consumer<String> warn) {
        Reading reading = read(field, anchor);
        if (reading == null) {
            return null;
        }
        int loader = backend.loaders().idOf(field.getDeclaringClass().getClassLoader());
        String owner = field.getDeclaringClass().getName();
        String key = loader + owner + "." + field.getName();
        Object value = reading.value();
        boolean simple = value != null && ValueWriter.isSimple(value);
        StaticValue same = simple ? reuse(key, value) : null;
        if (same != null) {
            return same;
        }
        try {
            Blob blob = Blob.of(value, backend.loaders(), backend);
            return remember(
                    key,
                    new Sent(simple ? value : null, new StaticValue(loader, owner, field.getName(), shared, blob)));
        } catch (Unshippable e) {
            boolean sameEverywhere =
                    Modifier.isFinal(field.getModifiers()) && e.rebuildable() && (e.isRoot() || isFixed(value));
            if (!sameEverywhere && refused.add(key)) {
                String name = StaticValue.nameOf(field);
                warn.accept("The static field `" + name + "` cannot be sent, so each worker uses its own value. "
                        + e.via(name, requireNonNull(value)).problem()
                        + " Set it in everywhere(...), and accept this with noExport.");
            }
            return null;
        }
    }

    static @Nullable Reading read(Field field, Class<?> anchor) {
        try {
            if ((Logger.class.isAssignableFrom(field.getType()) && Modifier.isFinal(field.getModifiers()))
                    || !Initialization.mayRead(field)) {
                return null;
            }
            field.setAccessible(true);
            Object value = field.get(null);
            if (!Modifier.isFinal(field.getModifiers()) || value == null) {
                return new Reading(value);
            } else if (value instanceof Enum<?> constant && field.isEnumConstant()) {
                List<Object> state = new ArrayList<>();
                for (Field part : StaticValue.mutableFieldsOf(constant)) {
                    state.add(part.get(constant));
                }
                return state.isEmpty() ? null : new Reading(state.toArray());
            }
            return isLibrarysObject(value, anchor) ? null : new Reading(value);
        } catch (IllegalAccessException | InaccessibleObjectException | LinkageError e) {
            // A class that cannot be initialized here fails on the worker too, if a task really needs it.
            return null;
        }
    }

    /** Such as a JSON mapper: its inner state is its library's business, and each worker builds its own. */
    private static boolean isLibrarysObject(Object value, Class<?> anchor) {
        Class<?> type = value.getClass();
        return !type.isArray()
                && !(value instanceof Collection || value instanceof Map || value instanceof Enum)
                && !ClassOrigin.isJdk(type)
                && !ClassOrigin.isUsers(type, anchor);
    }

    /** Whether nothing can have been put in it since its class was initialized. */
    private static boolean isFixed(@Nullable Object value) {
        String name = value == null ? "" : value.getClass().getName();
        return value instanceof Comparator
                || value instanceof Record
                || name.contains("$$Lambda")
                || name.startsWith("java.util.ImmutableCollections");
    }

    private synchronized @Nullable StaticValue reuse(String key, @Nullable Object simpleValue) {
        Sent last = sent.get(key);
        if (last == null || !Objects.equals(last.simpleValue(), simpleValue)) {
            return null;
        }
        last.value().value().retain();
        return last.value();
    }

    private synchronized StaticValue remember(String key, Sent fresh) {
        Sent last = sent.get(key);
        if (last != null && last.value().value().hasSameContent(fresh.value().value())) {
            last.value().value().retain();
            fresh.value().value().release();
            return last.value();
        }
        fresh.value().value().retain();
        sent.put(key, fresh);
        if (last == null && sent.size() > REMEMBERED) {
            last = sent.remove(sent.keySet().iterator().next());
        }
        if (last != null) {
            last.value().value().release();
        }
        return fresh.value();
    }
}
