package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.ValueType;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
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
 * The first place where two values differ in content, whether or not their classes implement {@code equals}.
 *
 * @param path how source code would get there, such as {@code .lines[2].price}, or "" for the values themselves
 */
public record ValueDifference(
        String path, @Nullable Object left, @Nullable Object right) {
    private static final int SHOWN_STEPS = 20;

    /** Two objects to compare, and how they were reached. */
    private record Step(
            @Nullable Object left,
            @Nullable Object right,
            @Nullable Step parent,
            @Nullable ObjectContent owner,
            int part) {}

    /** Returns the first difference, or null if the values hold the same. */
    public static @Nullable ValueDifference between(@Nullable Object left, @Nullable Object right) {
        Step step = new Walk(false).firstDifference(left, right);
        return step == null ? null : describe(step);
    }

    /**
     * Maps each object in {@code left} to its counterpart in {@code right}, or returns null if the values differ.
     * {@code left} is a copy, so a transient field that is null there is no difference.
     */
    public static @Nullable Map<Object, Object> counterpartsIfSame(@Nullable Object left, @Nullable Object right) {
        Walk walk = new Walk(true);
        return walk.firstDifference(left, right) == null ? walk.counterparts : null;
    }

    private static ValueDifference describe(Step last) {
        Deque<String> steps = new ArrayDeque<>();
        for (Step step = last; step != null && step.owner != null; step = step.parent) {
            String name = step.owner.nameOf(step.part);
            if (steps.size() == SHOWN_STEPS) {
                steps.addFirst("..");
                break;
            } else if (!name.isEmpty()) {
                steps.addFirst(name.startsWith("[") ? name : "." + name);
            }
        }
        String path = String.join("", steps);
        Object left = last.left;
        Object right = last.right;
        if (left != null && right != null && left.getClass().isArray() && left.getClass() == right.getClass()) {
            for (int i = 0; Array.getLength(left) == Array.getLength(right) && i < Array.getLength(left); i++) {
                if (!Objects.equals(Array.get(left, i), Array.get(right, i))) {
                    return new ValueDifference(path + "[" + i + "]", Array.get(left, i), Array.get(right, i));
                }
            }
        }
        return new ValueDifference(path, left, right);
    }

    private static final class Walk {
        final Map<Object, Object> counterparts = new IdentityHashMap<>(4);
        private final Deque<Step> steps = new ArrayDeque<>();

        /** The further counterparts of the rare object that is compared with more than one other. */
        private final Map<Object, Set<Object>> moreCounterparts = new IdentityHashMap<>(0);

        private final boolean ofCopy;

        Walk(boolean ofCopy) {
            this.ofCopy = ofCopy;
        }

        @Nullable
        Step firstDifference(@Nullable Object left, @Nullable Object right) {
            for (Step step = new Step(left, right, null, null, 0); step != null; step = steps.poll()) {
                if (!matches(step)) {
                    return step;
                }
            }
            return null;
        }

        /** Compares the objects' own data, and queues their parts. */
        private boolean matches(Step step) {
            Object left = step.left;
            Object right = step.right;
            if (left == right) {
                return true;
            } else if (left == null || right == null || BuiltinType.isSimple(left) || left instanceof Enum) {
                return Objects.equals(left, right);
            } else if (!isNewPair(left, right)) {
                return true;
            } else if (left.getClass().isArray() && !(left instanceof Object[])) {
                return Objects.deepEquals(left, right);
            }
            ObjectContent one = ObjectContent.of(left);
            ObjectContent other = ObjectContent.of(right);
            boolean sameKind = one.typeName.equals(other.typeName);
            if (sameKind ? one.isRehashed() : isSameSort(left, right)) {
                one = ObjectContent.ofItems(left);
                other = ObjectContent.ofItems(right);
            } else if (!sameKind
                    || !Objects.equals(one.lambda(), other.lambda())
                    || !(isJdkContainer(left) || Arrays.equals(one.data(), other.data()))) {
                return false;
            }
            if (one.parts.size() != other.parts.size()) {
                return false;
            }
            int[] order = CanonicalOrder.of(one);
            int[] otherOrder = CanonicalOrder.of(other);
            for (int i = order.length - 1; i >= 0; i--) {
                Object part = one.parts.get(order[i]);
                Object counterpart = other.parts.get(otherOrder[i]);
                Field field = one.fieldAt(order[i]);
                boolean leftBehind =
                        ofCopy && part == null && field != null && Modifier.isTransient(field.getModifiers());
                if (part != counterpart
                        && !leftBehind
                        && !((isUnset(part) || isUnset(counterpart)) && one.isLazy(order[i]))) {
                    steps.push(new Step(part, counterpart, step, one, order[i]));
                }
            }
            return true;
        }

        private boolean isNewPair(Object left, Object right) {
            Object known = counterparts.putIfAbsent(left, right);
            return known == null
                    || (known != right
                            && moreCounterparts
                                    .computeIfAbsent(left, key -> Collections.newSetFromMap(new IdentityHashMap<>()))
                                    .add(right));
        }

        /** Returns whether both are the same sort of container, since a view's copy has another class than the view. */
        private static boolean isSameSort(Object left, Object right) {
            if (!ClassOrigin.isJdk(left.getClass()) && !ClassOrigin.isDopar(left.getClass())) {
                return false;
            }
            for (Class<?> sort : List.of(Map.class, Set.class, List.class, Collection.class, Map.Entry.class)) {
                if (sort.isInstance(left) || sort.isInstance(right)) {
                    return sort.isInstance(left) && sort.isInstance(right);
                }
            }
            return false;
        }

        /** Returns whether the value is a JDK container, whose own data is only its table size and the like. */
        private static boolean isJdkContainer(Object value) {
            if (!(value instanceof Map || value instanceof Collection) || !ClassOrigin.isJdk(value.getClass())) {
                return false;
            }
            BuiltinType builtin = ValueType.of(value.getClass()).builtin;
            return builtin != null && builtin.isContainer();
        }

        private static boolean isUnset(@Nullable Object value) {
            return value == null
                    || (value instanceof Boolean flag && !flag)
                    || (value instanceof Number number && BuiltinType.isSimple(number) && number.doubleValue() == 0);
        }
    }
}
