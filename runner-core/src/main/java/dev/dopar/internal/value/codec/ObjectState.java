package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassOrigin;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What one object held at some moment: its fields, and its items or other content. The objects that it refers to are
 * recorded by identity, so a change inside one of those shows only in that object's own state.
 */
public final class ObjectState {
    private static final Object[] NOTHING = {};
    private static final Field[] NO_FIELDS = {};

    /** The fields that are declared outside the JDK, and what each of them held. */
    public final Field[] fields;

    public final @Nullable Object[] values;

    /** The elements of an array or a collection, a map's keys and values in turn, or the parts of a JDK object. */
    private final @Nullable Object[] items;

    private Object object;

    /** A primitive array's elements or a JDK object's own bytes, or else null. */
    private final @Nullable Object data;

    public ObjectState(Object object) {
        this.object = object;
        Class<?> type = object.getClass();
        ClassLayout layout = layoutOf(type);
        fields = layout == null ? NO_FIELDS : layout.fields;
        values = fields.length == 0 ? NOTHING : new Object[fields.length];
        for (int i = 0; i < fields.length; i++) {
            values[i] = FieldsCodec.valueOf(fields[i], object);
        }
        if (object instanceof Object[] array) {
            items = Arrays.copyOf(array, array.length, Object[].class);
            data = null;
        } else if (type.isArray()) {
            items = NOTHING;
            data = Array.newInstance(type.getComponentType(), Array.getLength(object));
            System.arraycopy(object, 0, data, 0, Array.getLength(object));
        } else if (isJdkContainer(object)) {
            items = ContainerCodec.itemsOf(object);
            data = null;
        } else if (layout != null && layout.isAllFields()) {
            items = NOTHING;
            data = null;
        } else {
            ObjectContent content = ObjectContent.of(object);
            items = content.partsBesideFields();
            data = content.data();
        }
    }

    /** Returns whether a value is immutable and refers to nothing mutable, so that it has no state to record. */
    public static boolean isPlain(Object value) {
        try {
            return BuiltinType.isSimple(value) || ValueType.of(value.getClass()).isPlainValue;
        } catch (RuntimeException | LinkageError e) {
            return false;
        }
    }

    /** Returns whether the value is a map or a collection whose items the JDK's code holds. */
    public static boolean isJdkContainer(Object value) {
        return (value instanceof Map || value instanceof Collection) && ClassLayout.keepsItemsInJdk(value.getClass());
    }

    /** Makes this the expected state of another copy of the same value, given each object's counterpart there. */
    public void translate(UnaryOperator<@Nullable Object> counterpart) {
        object = Objects.requireNonNull(counterpart.apply(object));
        Arrays.asList(values).replaceAll(counterpart);
        Arrays.asList(items).replaceAll(counterpart);
    }

    /** Returns whether nothing has changed. See {@link #hasSameItems} for {@code holdsSame}. */
    boolean isCurrent(BiPredicate<@Nullable Object, @Nullable Object> holdsSame) {
        for (int i = 0; i < fields.length; i++) {
            if (!hasSameField(i)) {
                return false;
            }
        }
        return hasSameItems(holdsSame);
    }

    public boolean hasSameField(int position) {
        return isSame(values[position], presentValue(position));
    }

    public @Nullable Object presentValue(int position) {
        return FieldsCodec.valueOf(fields[position], object);
    }

    /** Returns whether a field only caches the object's hash code. */
    public boolean isCachedHash(int position) {
        return ValueType.of(object.getClass()).codec instanceof ObjectCodec codec && codec.hashes.isCached(position);
    }

    public void forEachPart(Consumer<@Nullable Object> action) {
        Arrays.asList(values).forEach(action);
        Arrays.asList(items).forEach(action);
    }

    /**
     * Returns whether all but the fields is unchanged. A JDK object may create its parts on demand, so
     * {@code holdsSame} compares those of its parts that are other objects than before.
     */
    public boolean hasSameItems(BiPredicate<@Nullable Object, @Nullable Object> holdsSame) {
        if (object instanceof Object[] array) {
            return areSame(array, ObjectState::isSame);
        } else if (object.getClass().isArray()) {
            return Objects.deepEquals(data, object);
        } else if (data != null) {
            ObjectContent content = ObjectContent.of(object);
            return Objects.deepEquals(data, content.data()) && areSame(content.partsBesideFields(), holdsSame);
        } else if (!isJdkContainer(object) || iteratesAsBefore()) {
            return true;
        }
        Object[] now = ContainerCodec.itemsOf(object);
        boolean keepsOrder = object instanceof LinkedHashMap || object instanceof LinkedHashSet;
        return (!keepsOrder && hasSameEntries(now))
                || (now.length > 0 && now[0] instanceof Map.Entry && areSame(now, holdsSame));
    }

    /** Returns whether a map or a set holds the same objects as before, in any order. */
    private boolean hasSameEntries(@Nullable Object[] now) {
        if (now.length != items.length || !(object instanceof Map || object instanceof Set)) {
            return false;
        }
        int last = object instanceof Map ? 1 : 0;
        Map<@Nullable Object, @Nullable Object> before = new IdentityHashMap<>();
        Map<@Nullable Object, @Nullable Object> plain = new LinkedHashMap<>();
        for (int i = 0; i < items.length; i += last + 1) {
            Object key = items[i];
            (key == null || isPlain(key) ? plain : before).put(key, items[i + last]);
        }
        for (int i = 0; i < now.length; i += last + 1) {
            Object key = now[i];
            Map<?, ?> entries = key == null || isPlain(key) ? plain : before;
            if (!entries.containsKey(key) || !isSame(entries.get(key), now[i + last])) {
                return false;
            }
        }
        return true;
    }

    private boolean iteratesAsBefore() {
        int at = 0;
        if (object instanceof Map<?, ?> map) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                if (at == items.length
                        || !isSame(items[at++], entry.getKey())
                        || !isSame(items[at++], entry.getValue())) {
                    return false;
                }
            }
        } else {
            for (Iterator<?> each = ((Collection<?>) object).iterator(); each.hasNext(); ) {
                if (at == items.length || !isSame(items[at++], each.next())) {
                    return false;
                }
            }
        }
        return at == items.length;
    }

    private boolean areSame(@Nullable Object[] now, BiPredicate<@Nullable Object, @Nullable Object> holdsSame) {
        boolean same = now.length == items.length;
        for (int i = 0; same && i < now.length; i++) {
            same = items[i] == now[i] || holdsSame.test(items[i], now[i]);
        }
        return same;
    }

    private static boolean isSame(@Nullable Object before, @Nullable Object now) {
        return before == now || (before != null && isPlain(before) && before.equals(now));
    }

    private static @Nullable ClassLayout layoutOf(Class<?> type) {
        try {
            return type.isArray() || ClassOrigin.isJdk(type) || ValueType.of(type).builtin != null
                    ? null
                    : ClassLayout.of(type);
        } catch (RuntimeException | LinkageError e) {
            return null;
        }
    }
}
