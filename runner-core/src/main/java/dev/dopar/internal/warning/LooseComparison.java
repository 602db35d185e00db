package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.compare.ValueComparison;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Compares values as a person would, for a cross-check. It overlooks a lazy field that only one side has filled, the
 * class and order of a set or a map, and which objects are shared.
 */
public final class LooseComparison extends ValueComparison {
    /** The objects that each has been compared with. Remembering them ends a walk through a cycle. */
    private final Map<Object, List<Object>> compared = new IdentityHashMap<>();

    @Override
    protected boolean ignores(Field field, @Nullable Object one, @Nullable Object other) {
        return (isUnset(one) || isUnset(other)) && LazyFields.isLazy(field);
    }

    @Override
    protected boolean mayPair(Object one, Object other, Step step) {
        List<Object> others = compared.computeIfAbsent(one, key -> new ArrayList<>(1));
        if (others.stream().anyMatch(known -> known == other)) {
            counterparts.put(one, other);
        } else {
            others.add(other);
        }
        return true;
    }

    @Override
    protected boolean comparesItems(Object one, Object other) {
        boolean isJdks = ClassOrigin.isJdk(one.getClass()) || ClassOrigin.isDopar(one.getClass());
        if (!isSameSort(one, other)) {
            return false;
        }
        // Two linked or sorted tables of one class are compared in order.
        boolean isOrdered = one instanceof LinkedHashMap
                || one instanceof LinkedHashSet
                || one instanceof SortedMap
                || one instanceof SortedSet;
        return isJdks
                ? !isOrdered || one.getClass() != other.getClass()
                : ObjectContent.of(one).isRehashed();
    }

    @Override
    protected boolean ignoresOrder(Object table, ObjectContent content) {
        return true;
    }

    @Override
    protected boolean matchesUnreadable() {
        return true;
    }

    private static boolean isUnset(@Nullable Object value) {
        return value == null
                || (value instanceof Boolean flag && !flag)
                || (value instanceof Number number && BuiltinType.isSimple(number) && number.doubleValue() == 0);
    }
}
