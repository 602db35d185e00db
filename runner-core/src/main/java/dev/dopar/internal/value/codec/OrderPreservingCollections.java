package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Substitutes for hash containers whose iteration order differs between JVMs: those with enum or identity keys, and
 * {@code Set.of} and {@code Map.of}, which shuffle at each start. A task that iterates over one must see the plain
 * loop's order. A substitute that is sent back to the program is encoded as the original type.
 */
public final class OrderPreservingCollections {
    private OrderPreservingCollections() {}

    public static @Nullable BuiltinType builtinOf(Class<?> type) {
        if (type.getNestHost() != OrderPreservingCollections.class) {
            return null;
        } else if (type == OrderedHashSet.class) {
            return BuiltinType.HASH_SET;
        } else if (type == OrderedHashMap.class) {
            return BuiltinType.HASH_MAP;
        }
        return type == ImmutableMap.class ? BuiltinType.IMMUTABLE_MAP : BuiltinType.IMMUTABLE_SET;
    }

    /** Returns {@code container} if it iterates in the order of {@code items}, or else a substitute that does. */
    static Object ifReordered(BuiltinType kind, Object container, Object[] items, int tableSize) {
        boolean hashed = kind == BuiltinType.HASH_SET || kind == BuiltinType.HASH_MAP;
        if ((!hashed && kind != BuiltinType.IMMUTABLE_SET && kind != BuiltinType.IMMUTABLE_MAP)
                || isInOrder(container, items)) {
            return container;
        }
        if (container instanceof Map) {
            Map<Object, Object> map = new OrderedHashMap(tableSize);
            ContainerCodec.fill(map, items);
            return hashed ? map : new ImmutableMap(map);
        }
        Set<Object> set = new OrderedHashSet(tableSize);
        ContainerCodec.fill(set, items);
        return hashed ? set : new ImmutableSet<>(set);
    }

    /** Returns the original's table size, which restores its order in the program, or 0 if this is no substitute. */
    static int tableSizeOf(Object container) {
        return container instanceof OrderedHashSet set
                ? set.tableSize
                : container instanceof OrderedHashMap map ? map.tableSize : 0;
    }

    private static boolean isInOrder(Object container, Object[] items) {
        int stride = container instanceof Map ? 2 : 1;
        int at = 0;
        for (Object key : container instanceof Map<?, ?> map ? map.keySet() : (Set<?>) container) {
            if (key != items[at]) {
                return false;
            }
            at += stride;
        }
        return true;
    }

    private static final class OrderedHashSet extends LinkedHashSet<Object> {
        private static final long serialVersionUID = 1;

        final int tableSize;

        OrderedHashSet(int tableSize) {
            this.tableSize = tableSize;
        }
    }

    private static final class OrderedHashMap extends LinkedHashMap<Object, Object> {
        private static final long serialVersionUID = 1;

        final int tableSize;

        OrderedHashMap(int tableSize) {
            this.tableSize = tableSize;
        }
    }

    private static final class ImmutableSet<E> extends AbstractSet<E> implements Serializable {
        private static final long serialVersionUID = 1;

        private final Set<E> items;

        ImmutableSet(Set<E> items) {
            this.items = Collections.unmodifiableSet(items);
        }

        @Override
        public Iterator<E> iterator() {
            return items.iterator();
        }

        @Override
        public int size() {
            return items.size();
        }

        @Override
        public boolean contains(Object item) {
            return items.contains(requireNonNull(item));
        }

        @Override
        public boolean remove(Object item) {
            throw new UnsupportedOperationException();
        }
    }

    private static final class ImmutableMap extends AbstractMap<Object, Object> implements Serializable {
        private static final long serialVersionUID = 1;

        private final Map<Object, Object> entries;

        ImmutableMap(Map<Object, Object> entries) {
            this.entries = Collections.unmodifiableMap(entries);
        }

        @Override
        public Set<Map.Entry<Object, Object>> entrySet() {
            return entries.entrySet();
        }

        @Override
        public Set<Object> keySet() {
            return new ImmutableSet<>(entries.keySet());
        }

        @Override
        public Collection<Object> values() {
            return entries.values();
        }

        @Override
        public @Nullable Object get(Object key) {
            return entries.get(requireNonNull(key));
        }

        @Override
        public boolean containsKey(Object key) {
            return get(key) != null;
        }

        @Override
        public Object remove(Object key) {
            throw new UnsupportedOperationException();
        }
    }
}
