package dev.dopar.internal.value.codec;

import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Copies the JDK's common collections and maps, keeping their iteration order. A view, such as {@code keySet()}, is
 * copied by its items, since it gives no access to its backing collection.
 */
public final class ContainerCodec extends Codec {
    private static final int DEFAULT_TABLE = 16;
    private static final int LARGEST_TABLE = 1 << 24;
    private static final int HASHTABLE_SIZES_TRIED = 1024;

    private final BuiltinType kind;

    ContainerCodec(BuiltinType kind) {
        this.kind = kind;
    }

    @Override
    public void encode(Encoder to, Object value) throws IOException {
        ByteOutput out = to.out();
        Object[] items = itemsOf(value);
        out.writeVarInt(items.length, true);
        out.writeVarInt(trait(value, items), true);
        if (isSorted()) {
            Object order =
                    value instanceof SortedMap<?, ?> map ? map.comparator() : ((SortedSet<?>) value).comparator();
            to.part(order, this, value, -1);
        } else if (kind == BuiltinType.PROPERTIES) {
            to.part(defaultsOf((Properties) value), this, value, -1);
        }
        for (int i = 0; i < items.length; i++) {
            to.part(items[i], this, value, i);
        }
    }

    /** Includes a hash table's capacity, since that decides the iteration order, unless a key's hash is unstable. */
    @Override
    void describe(ObjectContent content, Object value) throws ReflectiveOperationException, IOException {
        boolean hashed = kind == BuiltinType.HASH_SET
                || kind == BuiltinType.HASH_MAP
                || kind == BuiltinType.CONCURRENT_HASH_MAP
                || kind == BuiltinType.HASHTABLE
                || kind == BuiltinType.PROPERTIES;
        if (!hashed
                && kind != BuiltinType.IMMUTABLE_SET
                && kind != BuiltinType.IMMUTABLE_MAP
                && !(value instanceof WeakHashMap)) {
            super.describe(content, value);
            return;
        }
        content.addUnordered(value);
        boolean arbitrary = !hashed;
        for (int i = 0; !arbitrary && i < content.parts.size(); i += content.entrySize()) {
            arbitrary = CachedHashCodes.isUnstable(content.parts.get(i));
        }
        if (!arbitrary) {
            content.recorder().out().writeVarInt(trait(value, content.parts.toArray()), true);
        }
        content.arbitraryOrder = arbitrary || (kind != BuiltinType.HASH_SET && kind != BuiltinType.HASH_MAP);
        if (kind == BuiltinType.PROPERTIES) {
            content.add("key", Properties.class);
            content.add("defaults", defaultsOf((Properties) value));
        }
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        if (position < 0) {
            return owner instanceof Properties ? "defaults" : "comparator";
        }
        if (owner instanceof Map<?, ?> map) {
            return position % 2 == 0 ? "key" : "[" + Text.value(keysAndValues(map)[position - 1]) + "]";
        }
        return "[" + position + "]";
    }

    /** Returns the one setting beside the items that decides how the container behaves, such as its capacity. */
    private int trait(Object value, Object[] items) {
        return switch (kind) {
            case HASH_SET, HASH_MAP -> {
                int known = OrderPreservingCollections.tableSizeOf(value);
                yield known > 0 ? known : tableSize(items, value instanceof Map ? 2 : 1);
            }
            case CONCURRENT_HASH_MAP, PROPERTIES -> tableSize(items, 2);
            case HASHTABLE -> hashtableSize(items);
            case LINKED_HASH_MAP -> isAccessOrdered(value) ? 1 : 0;
            case IMMUTABLE_LIST -> allowsNull((List<?>) value) ? 1 : 0;
            case MAP_VIEW -> value instanceof WeakHashMap ? 0 : 1;
            case LIST_VIEW -> isReadOnly((List<?>) value) ? 1 : 0;
            case SET_VIEW -> {
                String name = value.getClass().getName();
                boolean entries = name.contains("Entry") && Arrays.stream(items).allMatch(Map.Entry.class::isInstance);
                yield entries ? 1 : name.contains("IdentityHashMap") ? 2 : 0;
            }
            default -> 0;
        };
    }

    @Override
    @SuppressWarnings("unchecked")
    public Object decode(Decoder from, Class<?> type) {
        ByteInput in = from.in();
        int id = from.objects().currentId();
        Object[] items = new Object[in.readVarInt(true)];
        int trait = in.readVarInt(true);
        Comparator<Object> order = isSorted() ? (Comparator<Object>) from.builtPart(type) : null;
        Object container = kind == BuiltinType.PROPERTIES
                ? emptyProperties((Properties) from.builtPart(type), trait)
                : emptyContainer(items.length, trait, order);
        if (container == null) {
            for (int i = 0; i < items.length; i++) {
                items[i] = from.builtPart(Collection.class);
            }
            return build(items, trait, order, from.loaders().onWorker());
        }
        from.objects().set(id, container);
        boolean keysMayChange = false;
        boolean complete = true;
        for (int i = 0; i < items.length; i++) {
            int before = from.objects().backReferences();
            items[i] = from.part();
            complete &= !(items[i] instanceof DecodedObjects.Unbuilt);
            boolean isKey = container instanceof Set || (container instanceof Map && i % 2 == 0);
            keysMayChange |= isKey && from.objects().backReferences() != before;
        }
        Object kept = container;
        if (complete
                && fillEarly(container, items, keysMayChange)
                && from.loaders().onWorker()
                && !from.objects().isReferenced(id)) {
            kept = OrderPreservingCollections.ifReordered(kind, container, items, trait);
            from.objects().set(id, kept);
        }
        if (!complete || keysMayChange) {
            refillLater(from.objects(), kept, items);
        }
        return kept;
    }

    /** In a cycle a key may still lack the fields that its hash depends on, so this fills the container again at the end. */
    private static void refillLater(DecodedObjects objects, Object container, Object[] items) {
        objects.later(() -> {
            Arrays.setAll(items, i -> objects.built(items[i]));
            fill(container, items);
        });
    }

    /** Returns the defaults, or null. Only the serial form exposes them, as the sole part of an emptied clone. */
    private static @Nullable Object defaultsOf(Properties properties) throws IOException {
        Properties empty = (Properties) properties.clone();
        empty.clear();
        List<Object> parts = ShallowSerialForm.of(empty, ClassLayout.of(Properties.class), null)
                .parts();
        return parts.isEmpty() ? null : parts.get(0);
    }

    private static Properties emptyProperties(@Nullable Properties defaults, int tableSize) {
        return defaults == null ? new Properties(tableSize / 2) : new Properties(defaults);
    }

    private boolean isSorted() {
        return kind == BuiltinType.TREE_MAP || kind == BuiltinType.TREE_SET || kind == BuiltinType.SORTED_SET_VIEW;
    }

    /** Returns an empty container, or null for a type that can only be built from its items. */
    @SuppressWarnings("JdkObsolete")
    private @Nullable Object emptyContainer(int size, int trait, @Nullable Comparator<Object> order) {
        return switch (kind) {
            case ARRAY_LIST -> new ArrayList<>(size);
            case LINKED_LIST -> new LinkedList<>();
            case ARRAY_DEQUE -> new ArrayDeque<>(size);
            case HASH_SET -> new HashSet<>(trait);
            case LINKED_HASH_SET -> new LinkedHashSet<>();
            case TREE_SET -> new TreeSet<>(order);
            case HASH_MAP -> new HashMap<>(trait);
            case LINKED_HASH_MAP -> new LinkedHashMap<>(DEFAULT_TABLE, 0.75f, trait == 1);
            case TREE_MAP -> new TreeMap<>(order);
            case CONCURRENT_HASH_MAP -> trait == 0 ? new ConcurrentHashMap<>() : new ConcurrentHashMap<>(trait - 1, 1);
            case HASHTABLE -> new Hashtable<>(trait);
            default -> null;
        };
    }

    private Object build(Object[] items, int trait, @Nullable Comparator<Object> order, boolean keepOrder) {
        return switch (kind) {
            case IMMUTABLE_LIST -> trait == 1 ? Arrays.stream(items).toList() : List.of(items);
            case IMMUTABLE_SET ->
                keepOrder ? OrderPreservingCollections.ifReordered(kind, Set.of(items), items, 0) : Set.of(items);
            case IMMUTABLE_MAP -> {
                Map<Object, Object> map = new LinkedHashMap<>();
                fill(map, items);
                yield keepOrder
                        ? OrderPreservingCollections.ifReordered(kind, Map.copyOf(map), items, 0)
                        : Map.copyOf(map);
            }
            case LIST_VIEW -> {
                List<Object> copy = new ArrayList<>(Arrays.asList(items));
                yield trait == 1 ? Collections.unmodifiableList(copy) : copy;
            }
            case MAP_VIEW -> {
                Map<Object, Object> map = trait == 1 ? new LinkedHashMap<>() : new WeakHashMap<>();
                fill(map, items);
                yield trait == 1 ? Collections.unmodifiableMap(map) : map;
            }
            default -> mapView(items, trait, order);
        };
    }

    /** Returns a view of a new map, which like the original allows removal and refuses addition. */
    private Collection<?> mapView(Object[] items, int trait, @Nullable Comparator<Object> order) {
        Map<Object, Object> map = kind == BuiltinType.SORTED_SET_VIEW
                ? new TreeMap<>(order)
                : trait == 2 ? new IdentityHashMap<>() : new LinkedHashMap<>();
        for (int i = 0; i < items.length; i++) {
            if (kind == BuiltinType.COLLECTION_VIEW) {
                map.put(i, items[i]);
            } else if (trait == 1) {
                map.put(((Map.Entry<?, ?>) items[i]).getKey(), ((Map.Entry<?, ?>) items[i]).getValue());
            } else {
                map.put(items[i], true);
            }
        }
        return kind == BuiltinType.COLLECTION_VIEW ? map.values() : trait == 1 ? map.entrySet() : map.keySet();
    }

    /** Returns whether the keys could be hashed. */
    private static boolean fillEarly(Object container, Object[] items, boolean filledAgainLater) {
        try {
            fill(container, items);
            return true;
        } catch (RuntimeException e) {
            if (!filledAgainLater) {
                throw e;
            }
            return false;
        }
    }

    @SuppressWarnings("unchecked")
    static void fill(Object container, Object[] items) {
        if (container instanceof Map) {
            Map<Object, Object> map = (Map<Object, Object>) container;
            map.clear();
            // A Hashtable puts each entry first in its chain.
            boolean backwards = container.getClass() == Hashtable.class;
            for (int i = 0; i < items.length; i += 2) {
                int at = backwards ? items.length - 2 - i : i;
                map.put(items[at], items[at + 1]);
            }
        } else {
            Collection<Object> collection = (Collection<Object>) container;
            collection.clear();
            Collections.addAll(collection, items);
        }
    }

    /** Returns a collection's elements, or a map's keys and values in turn. */
    public static Object[] itemsOf(Object container) {
        return container instanceof Map<?, ?> map ? keysAndValues(map) : ((Collection<?>) container).toArray();
    }

    private static Object[] keysAndValues(Map<?, ?> map) {
        List<Object> items = new ArrayList<>(2 * map.size());
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            items.add(entry.getKey());
            items.add(entry.getValue());
        }
        return items.toArray();
    }

    /** Returns a table size that explains the iteration order, since the real size is private. */
    private static int tableSize(Object[] items, int stride) {
        int count = items.length / stride;
        int[] hashes = new int[count];
        for (int i = 0; i < count; i++) {
            int hash = Objects.hashCode(items[i * stride]);
            hashes[i] = hash ^ (hash >>> 16);
        }
        int smallest = 2;
        while (smallest * 3L / 4 < count) {
            smallest *= 2;
        }
        int usual = Math.max(smallest, DEFAULT_TABLE);
        if (isInBucketOrder(hashes, usual)) {
            return usual;
        }
        for (int size = smallest; size <= Math.min(LARGEST_TABLE, 256L * usual); size *= 2) {
            if (isInBucketOrder(hashes, size)) {
                return size;
            }
        }
        return usual;
    }

    /** Does the same for a Hashtable, which grows from 11 by {@code 2n + 1} and iterates from its last bucket. */
    private static int hashtableSize(Object[] items) {
        int usual = 11;
        while (usual * 3L / 4 < items.length / 2) {
            usual = 2 * usual + 1;
        }
        for (int tried = 0; tried <= HASHTABLE_SIZES_TRIED; tried++) {
            int size = tried == 0 ? usual : items.length / 2 * 4 / 3 + tried;
            int at = 2;
            while (at < items.length && bucketOf(items[at], size) <= bucketOf(items[at - 2], size)) {
                at += 2;
            }
            if (at >= items.length) {
                return size;
            }
        }
        return usual;
    }

    private static int bucketOf(Object key, int size) {
        return (key.hashCode() & Integer.MAX_VALUE) % size;
    }

    private static boolean isInBucketOrder(int[] hashes, int size) {
        for (int i = 1; i < hashes.length; i++) {
            if ((hashes[i] & (size - 1)) < (hashes[i - 1] & (size - 1))) {
                return false;
            }
        }
        return true;
    }

    @SuppressWarnings("unchecked")
    private static boolean isAccessOrdered(Object map) {
        Map<Object, Object> probe = (Map<Object, Object>) ((LinkedHashMap<?, ?>) map).clone();
        probe.clear();
        probe.put(1, 1);
        probe.put(2, 2);
        probe.put(1, 3);
        return probe.keySet().iterator().next().equals(2);
    }

    private static boolean allowsNull(List<?> list) {
        try {
            int unused = list.subList(0, 0).indexOf(null);
            return true;
        } catch (NullPointerException e) {
            return false;
        }
    }

    private static boolean isReadOnly(List<?> list) {
        try {
            list.addAll(List.of());
            return false;
        } catch (UnsupportedOperationException e) {
            return true;
        }
    }
}
