package dev.dopar.internal.value.compare;

import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.DateFormats;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.codec.ValueType;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Compares a copy with an original in every field, whether or not their classes implement {@code equals}. The two must
 * also have the same classes, the same order and the same sharing. An instance makes one comparison.
 */
public class ValueComparison {
    /** Two objects to compare, and how they were reached. */
    public record Step(
            @Nullable Object copy,
            @Nullable Object original,
            @Nullable Step parent,
            @Nullable ObjectContent owner,
            int part) {}

    /** Each object of the copy that has been compared, with its counterpart in the original. */
    public final Map<Object, Object> counterparts = new IdentityHashMap<>(4);

    private final Set<Object> originals = Collections.newSetFromMap(new IdentityHashMap<>(4));
    private final Deque<Step> steps = new ArrayDeque<>();

    public final boolean areSame(@Nullable Object copy, @Nullable Object original) {
        return firstDifference(copy, original) == null;
    }

    public final @Nullable Step firstDifference(@Nullable Object copy, @Nullable Object original) {
        for (Step step = new Step(copy, original, null, null, 0); step != null; step = steps.poll()) {
            if (!matches(step)) {
                return step;
            }
        }
        return null;
    }

    /** Returns whether it is no difference that a field holds these two values. */
    protected boolean ignores(Field field, @Nullable Object copy, @Nullable Object original) {
        return false;
    }

    /** Returns whether two objects can be counterparts, apart from their content. Each has only one. */
    protected boolean mayPair(Object copy, Object original, Step step) {
        Object known = counterparts.get(copy);
        return known == null ? originals.add(original) : known == original;
    }

    /** Returns whether the objects can hold the same, though their classes differ. */
    protected boolean comparesItems(Object copy, Object original) {
        return isView(original) && !isView(copy) && ObjectState.isJdkContainer(copy) && isSameSort(copy, original);
    }

    /** Returns whether to compare a hash table's entries in any order, since its keys do not decide one. */
    protected boolean ignoresOrder(Object table, ObjectContent content) {
        return content.hasArbitraryOrder();
    }

    /** Returns whether two objects of a class that cannot be read count as the same. */
    protected boolean matchesUnreadable() {
        return false;
    }

    /** Compares the objects' own data, and queues their parts. */
    private boolean matches(Step step) {
        Object copy = step.copy;
        Object original = step.original;
        if (copy == original) {
            return true;
        } else if (copy == null || original == null || BuiltinType.isSimple(copy) || copy instanceof Enum) {
            return Objects.equals(copy, original);
        } else if (!ObjectState.isPlain(copy) && !mayPair(copy, original, step)) {
            return false;
        } else if (counterparts.put(copy, original) == original) {
            return true;
        } else if (copy.getClass().isArray() && !(copy instanceof Object[])) {
            return Objects.deepEquals(copy, original);
        }
        boolean byItems = comparesItems(copy, original);
        ObjectContent one = byItems ? ObjectContent.ofItems(copy) : ObjectContent.of(copy);
        ObjectContent other = byItems ? ObjectContent.ofItems(original) : ObjectContent.of(original);
        if (!one.typeName.equals(other.typeName)
                || (one.isOpaque() && !matchesUnreadable())
                || !Objects.equals(one.lambda(), other.lambda())
                || !Arrays.equals(one.data(), other.data())
                || DateFormats.differInDetail(copy, original)
                || one.parts.size() != other.parts.size()) {
            return false;
        }
        boolean anyOrder = ignoresOrder(original, other);
        int[] order = anyOrder ? CanonicalOrder.of(one) : null;
        int[] otherOrder = anyOrder ? CanonicalOrder.of(other) : null;
        for (int i = one.parts.size() - 1; i >= 0; i--) {
            int position = order == null ? i : order[i];
            Object part = one.parts.get(position);
            Object otherPart = other.parts.get(otherOrder == null ? i : otherOrder[i]);
            Field field = one.fieldAt(position);
            if (part != otherPart && (field == null || !ignores(field, part, otherPart))) {
                steps.push(new Step(part, otherPart, step, one, position));
            }
        }
        return true;
    }

    /** Returns whether the value is a view, such as a {@code subList}, whose copy has another class. */
    private static boolean isView(Object value) {
        BuiltinType builtin = ObjectState.isJdkContainer(value) ? ValueType.of(value.getClass()).builtin : null;
        return builtin == BuiltinType.LIST_VIEW || builtin == BuiltinType.MAP_VIEW;
    }

    protected static boolean isSameSort(Object one, Object other) {
        for (Class<?> sort : List.of(Map.class, Set.class, List.class, Collection.class, Map.Entry.class)) {
            if (sort.isInstance(one) || sort.isInstance(other)) {
                return sort.isInstance(one) && sort.isInstance(other);
            }
        }
        return false;
    }
}
