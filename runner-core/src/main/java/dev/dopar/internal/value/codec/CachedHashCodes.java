package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the hash codes that the objects of one class keep, in a field or in the layout of a hash table. The hash of an
 * enum constant, a class or an object without {@code hashCode} differs between processes, as does any hash derived from
 * it. Such a hash is called unstable here, and it is wrong in a field-by-field copy.
 */
final class CachedHashCodes {
    /** A key that is nested more deeply counts as unstable, which is always safe. */
    private static final int KEY_DEPTH = 4;

    private static final ClassCache<Boolean> BY_IDENTITY = ClassCache.of(type -> {
        try {
            Class<?> owner = type.getMethod("hashCode").getDeclaringClass();
            return owner == Object.class || owner == Enum.class;
        } catch (NoSuchMethodException | LinkageError e) {
            // Another method names an optional library that is absent.
            return !ClassHierarchy.overridesHashCode(type);
        }
    });

    private final ClassLayout layout;

    /** The positions of the fields that cache the object's hash lazily, and of those that compute it only once. */
    private final BitSet cached = new BitSet();

    private final BitSet precomputed = new BitSet();

    /** The fields that hold the keys of a hash table, or of one of its entries, if it is neither a Map nor a Set. */
    private final List<Field> keys = new ArrayList<>();

    private volatile FieldUsage.@Nullable Hashing hashing;

    CachedHashCodes(ClassLayout layout) {
        this.layout = layout;
        boolean keepsKeysHash = false;
        for (int i = 0; i < layout.fields.length; i++) {
            Field field = layout.fields[i];
            if (field.getType() == int.class
                    && !hashesByIdentity(layout.type)
                    && FieldUsage.isReadOnlyToHash(layout.type, field)) {
                cached.set(i, FieldUsage.cachesHash(layout.type, field));
                precomputed.set(i, !cached.get(i) && FieldUsage.storesHash(layout.type, field));
            }
            keepsKeysHash |= field.getType() == int.class && field.getName().equals("hash");
        }
        for (Field field : layout.fields) {
            if (field.getType() == Object[].class
                    ? field.getName().matches("_?(keys?|set|table)")
                    : keepsKeysHash && field.getName().equals("key")) {
                keys.add(field);
            }
        }
    }

    static boolean hashesByIdentity(Class<?> type) {
        return BY_IDENTITY.get(type);
    }

    /** Returns whether the field is a lazily cached hash. That is sent as zero, so that the copy recomputes it. */
    boolean isCached(int position) {
        return cached.get(position);
    }

    /** Returns whether the object is a hash table that can be rehashed, and whose copy would not find its keys. */
    boolean isUnstableTable(Object value) {
        boolean isTable = value instanceof Map || value instanceof Set;
        if (!(isTable || layout.hasSerializationMethods) || hashing() == FieldUsage.Hashing.NONE) {
            return false;
        } else if (hashing() == FieldUsage.Hashing.BY_IDENTITY && layout.hasSerializationMethods) {
            return true;
        } else if (value instanceof Map<?, ?> map) {
            return hashing() == FieldUsage.Hashing.BY_IDENTITY || hasUnstableKey(map.keySet());
        } else if (value instanceof Collection<?> items) {
            return hashing() == FieldUsage.Hashing.BY_IDENTITY || hasUnstableKey(items);
        }
        try {
            List<Object> parts = ShallowSerialForm.of(value, layout, null).parts();
            return parts.stream().anyMatch(part -> isUnstablePart(part, KEY_DEPTH));
        } catch (IOException | RuntimeException e) {
            return false;
        }
    }

    /** Clears the hash fields in {@code content}, so that comparisons and fingerprints ignore them. */
    void clearHashesIn(ObjectContent content) {
        for (int i = 0; i < layout.fields.length; i++) {
            if (cached.get(i) || precomputed.get(i)) {
                content.clearField(i);
            }
        }
    }

    /** Adds the stale hashes in a field-by-field copy to {@code losses}. Those from {@code first} on are its parts'. */
    void noteLosses(Object value, boolean rehashed, List<LostState> losses, int first) {
        if (rehashed && isMutable(value)) {
            losses.subList(first, losses.size()).removeIf(loss -> loss.kind() == LostState.Kind.STALE_TABLE);
        } else if (rehashed || (!keys.isEmpty() && holdsUnstableKeys(value))) {
            Class<?> table = layout.type.getNestHost();
            new LostState(
                            LostState.Kind.STALE_TABLE,
                            table,
                            "",
                            "A hash table in " + Text.type(table) + " has keys whose hash codes differ between"
                                    + " processes, such as enums or objects without hashCode, and it has no way to be"
                                    + " laid out again. So lookups in its copy may fail. Use a java.util map or set,"
                                    + " or key by a name or an id.")
                    .addTo(losses);
        }
        if (!precomputed.isEmpty() && hasUnstableField(value, KEY_DEPTH)) {
            Field field = layout.fields[precomputed.nextSetBit(0)];
            new LostState(
                            LostState.Kind.STALE_HASH,
                            field.getDeclaringClass(),
                            field.getName(),
                            "The field `" + Text.member(field) + "` keeps a hash code made from an enum or an object's"
                                    + " identity, which differs between processes. So a copy is not found under an"
                                    + " equal key that a task makes. Compute it in hashCode(), or hash an enum's name.")
                    .addTo(losses);
        }
    }

    /** Returns whether the objects are maps or sets that hash their keys. */
    boolean isHashTable() {
        return (Map.class.isAssignableFrom(layout.type) || Set.class.isAssignableFrom(layout.type))
                && hashing() != FieldUsage.Hashing.NONE;
    }

    /** Refills a map or a set if it cannot find its own keys. Returns false if it cannot be refilled. */
    static boolean rehash(Object table) {
        Object[] items = ContainerCodec.itemsOf(table);
        for (int i = 0; i < items.length; i += table instanceof Map ? 2 : 1) {
            if (!(table instanceof Map<?, ?> map ? map.containsKey(items[i]) : ((Set<?>) table).contains(items[i]))) {
                try {
                    ContainerCodec.fill(table, items);
                    return true;
                } catch (UnsupportedOperationException e) {
                    return false;
                }
            }
        }
        return true;
    }

    /** Checks the copy of a table whose keys the sender took to hash alike everywhere. */
    static void requireKeysFound(Object table) {
        boolean found;
        try {
            found = rehash(table);
        } catch (RuntimeException e) {
            // The table is a view that cannot list its keys, so it has none to lose.
            return;
        }
        if (!found) {
            throw new UnsendableException(
                            "cannot find its keys once it is copied, since their hash codes differ between processes",
                            "Use a java.util map or set, or key by a name or an id.",
                            null)
                    .about("This " + Text.type(table.getClass()));
        }
    }

    private static boolean isMutable(Object table) {
        try {
            if (table instanceof Map<?, ?> map) {
                map.remove(new Object());
            } else {
                ((Set<?>) table).remove(new Object());
            }
            return true;
        } catch (RuntimeException e) {
            return !(e instanceof UnsupportedOperationException);
        }
    }

    private boolean holdsUnstableKeys(Object value) {
        for (Field field : keys) {
            Object held = FieldsCodec.valueOf(field, value);
            boolean isEntry = field.getType() != Object[].class;
            if (isEntry
                    ? isUnstable(held, KEY_DEPTH)
                    : isUnstablePart(held, KEY_DEPTH) && hashing() != FieldUsage.Hashing.NONE) {
                return !(value instanceof Map || value instanceof Set);
            }
        }
        return false;
    }

    private FieldUsage.Hashing hashing() {
        FieldUsage.Hashing known = hashing;
        if (known == null) {
            known = FieldUsage.hashingOf(layout.type);
            hashing = known;
        }
        return known;
    }

    /** Returns whether a part's hash is unstable. An array is judged by its elements. */
    private static boolean isUnstablePart(@Nullable Object part, int depth) {
        if (part instanceof Object[] array) {
            return anyUnstable(Arrays.asList(array), depth);
        }
        return part != null && !part.getClass().isArray() && isUnstable(part, depth);
    }

    /** Counts null as unstable, since a table may store it as a marker object that hashes by identity. */
    private static boolean hasUnstableKey(Collection<?> keys) {
        for (Object key : keys) {
            if (key == null || isUnstable(key)) {
                return true;
            }
        }
        return false;
    }

    private static boolean anyUnstable(Iterable<?> items, int depth) {
        for (Object item : items) {
            if (isUnstable(item, depth)) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether the key's hash code may differ in another process. */
    static boolean isUnstable(@Nullable Object key) {
        return isUnstable(key, KEY_DEPTH);
    }

    private static boolean isUnstable(@Nullable Object key, int depth) {
        if (key == null || BuiltinType.isSimple(key)) {
            return false;
        } else if (hashesByIdentity(key.getClass()) || depth == 0) {
            return true;
        } else if (key instanceof Map<?, ?> map) {
            return anyUnstable(map.entrySet(), depth);
        } else if (key instanceof Collection<?> items) {
            return anyUnstable(items, depth - 1);
        } else if (key instanceof Map.Entry<?, ?> entry) {
            return isUnstable(entry.getKey(), depth - 1) || isUnstable(entry.getValue(), depth - 1);
        } else if (key instanceof Optional<?> optional) {
            return isUnstable(optional.orElse(null), depth - 1);
        }
        return !ClassOrigin.isJdk(key.getClass()) && hasUnstableField(key, depth);
    }

    private static boolean hasUnstableField(Object key, int depth) {
        for (Field field : ClassLayout.of(key.getClass()).fields) {
            if (!field.getType().isPrimitive()
                    && isUnstablePart(FieldsCodec.valueOf(field, key), depth - 1)
                    && FieldUsage.mayBeHashed(key.getClass(), field)) {
                return true;
            }
        }
        return false;
    }
}
