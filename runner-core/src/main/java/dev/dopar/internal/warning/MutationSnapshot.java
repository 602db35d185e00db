package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.ValueType;
import dev.dopar.internal.value.compare.PrimitiveArrays;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.warning.MutationRules.Scope;
import java.lang.ref.Reference;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of a value, limited in size, to find out later whether a task has mutated it. It keeps each object that
 * counts under the {@link MutationRules}, with a hash of that object's own state. An object that is added later shows
 * only as a change of its holder, so a new entry in a cache is never examined.
 */
public final class MutationSnapshot {
    /** The most objects of one variable that are examined. */
    public static final int MAX_OBJECTS = 20_000;

    /** How many leading elements of an array are examined. About {@link #SPREAD} more are sampled from the rest. */
    public static final int MAX_ELEMENTS = 16_384;

    /** The number of samples across a long array. It is small because each one is a cache miss. */
    private static final int SPREAD = 1024;

    private static final int ELEMENTS_PER_COST = 16;
    private static final int SERIAL_FORM_COST = 10;

    /** An object that has changed. {@code random} is true if it changed only by producing random numbers. */
    public record Change(Object object, boolean random) {}

    private static final class Seen {
        final Object object;
        final Scope holder;

        /** Whether the object yields the same parts each time, and does not create them on demand. */
        boolean holdsItsParts = true;

        boolean counts;
        boolean random;
        long hash;

        Seen(Object object, Scope holder) {
            this.object = object;
            this.holder = holder;
        }
    }

    private final MutationRules rules;
    private final boolean ignoresCaches;
    private final @Nullable SharedObjects watchedApart;
    private final List<Seen> seen = new ArrayList<>();
    private final Set<Object> met = Collections.newSetFromMap(new IdentityHashMap<>(4));
    private @Nullable Change foreseen;
    private boolean exploring = true;
    private int cost;

    /**
     * Takes a snapshot.
     *
     * @param ignoresCaches whether the user's maps and arrays are taken for caches
     * @param watchedApart objects to leave out, or null
     */
    MutationSnapshot(
            @Nullable Object value, MutationRules rules, boolean ignoresCaches, @Nullable SharedObjects watchedApart) {
        this.watchedApart = watchedApart;
        this.rules = rules;
        this.ignoresCaches = ignoresCaches;
        meet(value, Scope.OWN);
        for (int i = 0; i < seen.size() && cost < MAX_OBJECTS; i++) {
            Seen next = seen.get(i);
            next.hash = hashOf(next);
            if (!next.holdsItsParts && next.counts) {
                exploring = false;
                next.hash = hashOf(next);
                exploring = true;
            }
        }
        seen.removeIf(one -> !one.counts);
        exploring = false;
    }

    /** Returns how many objects and blocks of array elements were examined. */
    public int cost() {
        return cost;
    }

    public boolean holds(Object object) {
        return met.contains(object);
    }

    /** Returns a change since the snapshot, preferring one that is not random, or null if there is none. */
    public @Nullable Change findChange() {
        Change found = foreseen;
        for (Seen one : seen) {
            if (hashOf(one) != one.hash) {
                found = new Change(one.object, one.random);
                if (!one.random) {
                    break;
                }
            }
        }
        return found;
    }

    /** Hashes what a field holds: a plain value by its content, and any other object by its identity. */
    public static long referenceHash(@Nullable Object part) {
        if (part == null) {
            return 0;
        } else if (part instanceof Long number) {
            return number;
        } else if (part instanceof Double number) {
            return Double.doubleToLongBits(number);
        }
        return isPlain(part) ? part.hashCode() : System.identityHashCode(part);
    }

    private void meet(@Nullable Object value, Scope holder) {
        if (exploring
                && value != null
                && seen.size() < MAX_OBJECTS
                && !isPlain(value)
                && !MutationRules.isUnrepeatable(value)
                && met.add(value)
                && (watchedApart == null || seen.isEmpty() || !watchedApart.holds(value))) {
            seen.add(new Seen(value, holder));
        }
    }

    private static boolean isPlain(Object value) {
        try {
            return BuiltinType.isSimple(value) || ValueType.of(value.getClass()).isPlainValue;
        } catch (RuntimeException | LinkageError e) {
            return false;
        }
    }

    private long hashOf(Seen one) {
        Object value = one.object;
        Class<?> type = value.getClass();
        boolean isTable = (value instanceof Map || value instanceof Collection) && ClassLayout.keepsItemsInJdk(type);
        Scope scope = isTable ? one.holder : rules.scopeOf(value, type, one.holder);
        if (ignoresCaches && scope == Scope.OWN && (type.isArray() || (isTable && value instanceof Map))) {
            scope = Scope.QUERIED;
        }
        spend(1);
        if (type.isArray() || value instanceof ByteBuffer) {
            return counted(one, scope) || value instanceof Object[] ? elements(value, scope) : 0;
        } else if (!isTable) {
            return content(one, scope);
        }
        counted(one, scope);
        long hash = items(value, scope);
        return ClassOrigin.isJdk(type) ? hash : hash + fields(one, ObjectContent.ofFields(value));
    }

    private long content(Seen one, Scope scope) {
        Object value = one.object;
        if (value instanceof Reference || value instanceof ThreadLocal || value instanceof Throwable) {
            return 0;
        } else if (scope == Scope.QUERIED && ClassOrigin.isJdk(value.getClass()) && !rules.mayHoldWritten(value)) {
            // Reading such a JDK object is slow, and it rarely leads to an object of the user's.
            return 0;
        }
        ObjectContent content = ObjectContent.of(value);
        if (exploring && scope != Scope.QUERIED && rules.isUnreadableRandomInUse(value, content)) {
            foreseen = new Change(value, true);
        }
        if (content.isAllFields()) {
            return fields(one, content);
        }
        spend(SERIAL_FORM_COST);
        List<@Nullable Object> again = exploring ? ObjectContent.of(value).parts : content.parts;
        long hash = Arrays.hashCode(content.data());
        for (int i = 0; i < content.parts.size(); i++) {
            Object part = content.parts.get(i);
            if (content.fieldAt(i) == null) {
                boolean held = i < again.size() && referenceHash(again.get(i)) == referenceHash(part);
                one.holdsItsParts &= held;
                meet(held ? part : null, scope);
                boolean byContent = !one.holdsItsParts && part != null && !isPlain(part);
                hash = mix(hash, !byContent ? referenceHash(part) : isPrimitiveArray(part) ? elements(part, scope) : 0);
            }
        }
        return (counted(one, scope) ? hash : 0) + fields(one, content);
    }

    private long fields(Seen one, ObjectContent content) {
        long hash = 0;
        for (int i = 0; i < content.parts.size(); i++) {
            Field field = content.fieldAt(i);
            if (field != null && !rules.isOnlyFilled(field)) {
                Object part = content.parts.get(i);
                Scope scope = rules.scopeOf(one.object, field.getDeclaringClass(), one.holder);
                boolean isCache = scope == Scope.OWN
                        && Modifier.isTransient(field.getModifiers())
                        && (Map.class.isAssignableFrom(field.getType()) || isScratch(one.object, field));
                meet(part, isCache ? Scope.QUERIED : scope);
                if (!isCache && !Modifier.isFinal(field.getModifiers()) && counted(one, scope)) {
                    hash = mix(hash, referenceHash(part));
                }
            } else if (field != null && rules.isChangedThroughItsGetter(field) && counted(one, one.holder)) {
                // An empty collection is the same as none.
                hash += content.parts.get(i) instanceof Collection<?> items ? (i + 1L) * items.size() : 0;
            }
        }
        return hash;
    }

    /** Returns whether the field is a buffer or a digest that its object creates on demand. */
    private static boolean isScratch(Object owner, Field field) {
        Class<?> type = field.getType();
        return (type.isArray() || type == StringBuilder.class || type == MessageDigest.class)
                && FieldUsage.isRefilled(owner.getClass(), field, false);
    }

    /** Hashes a container's items. A map's order is ignored, since reading an access-ordered map reorders it. */
    private long items(Object table, Scope scope) {
        Collection<?> items = table instanceof Map<?, ?> map ? map.entrySet() : (Collection<?>) table;
        long hash = items.size();
        int looked = 0;
        boolean partly = table instanceof LinkedHashMap && items.size() > MAX_OBJECTS;
        for (Iterator<?> each = items.iterator(); looked < MAX_OBJECTS && each.hasNext(); looked++) {
            Object item = each.next();
            long one;
            if (item instanceof Map.Entry<?, ?> entry && (table instanceof Map || table instanceof Set)) {
                // A map may make its entries on demand.
                meet(entry.getKey(), scope);
                meet(entry.getValue(), scope);
                one = mix(mix(1, referenceHash(entry.getKey())), referenceHash(entry.getValue()));
            } else {
                meet(item, scope);
                one = mix(1, referenceHash(item));
            }
            hash = table instanceof Map || table instanceof Set ? hash + one : mix(hash, one);
        }
        spend(looked / 2);
        return partly ? items.size() : hash;
    }

    private long elements(Object array, Scope scope) {
        ByteBuffer buffer =
                array instanceof ByteBuffer bytes ? bytes.duplicate().clear() : null;
        int length = buffer == null ? Array.getLength(array) : buffer.capacity();
        int stride = Math.max(1, length / SPREAD);
        long hash = array instanceof ByteBuffer bytes ? bytes.position() : 0;
        for (int i = 0; i < length; i += i < MAX_ELEMENTS ? 1 : Math.max(1, Math.min(stride, length - 1 - i))) {
            if (array instanceof Object[] objects) {
                meet(objects[i], scope);
                hash = mix(hash, referenceHash(objects[i]));
            } else {
                hash = mix(hash, buffer == null ? PrimitiveArrays.bitsAt(array, i) : buffer.get(i));
            }
        }
        spend(Math.min(length, MAX_ELEMENTS) / ELEMENTS_PER_COST);
        return hash;
    }

    private static boolean counted(Seen one, Scope scope) {
        one.counts |= scope != Scope.QUERIED;
        one.random |= scope == Scope.RANDOM;
        return scope != Scope.QUERIED;
    }

    private void spend(int amount) {
        cost += exploring ? amount : 0;
    }

    private static boolean isPrimitiveArray(@Nullable Object value) {
        return value != null && value.getClass().isArray() && !(value instanceof Object[]);
    }

    private static long mix(long hash, long word) {
        return Long.rotateLeft((hash + word) * 0x9e3779b97f4a7c15L, 29);
    }
}
