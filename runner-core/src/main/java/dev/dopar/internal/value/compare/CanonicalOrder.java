package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.StoredNames;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Orders the entries of a hash table by their content, so that the order is the same in every process. */
final class CanonicalOrder {
    private static final int DEPTH = 3;
    private static final int PARTS = 32;
    private static final long MULTIPLIER = 0x9e3779b97f4a7c15L;

    private static final ClassCache<Map<String, Boolean>> UNRANKED = ClassCache.of(type -> new ConcurrentHashMap<>());

    private CanonicalOrder() {}

    /** Returns the positions of the parts in that order. Entries that are alike near the top keep their order. */
    static int[] of(ObjectContent content) {
        int size = content.entrySize();
        int[] order = new int[content.parts.size()];
        Arrays.setAll(order, i -> i);
        if (size == 0 || order.length <= size) {
            return order;
        }
        Integer[] entries = new Integer[order.length / size];
        long[] ranks = new long[entries.length];
        for (int i = 0; i < entries.length; i++) {
            entries[i] = i;
            ranks[i] = rank(content.parts.get(i * size), DEPTH);
        }
        Arrays.sort(
                entries,
                (a, b) -> ranks[a] != ranks[b] || size == 1
                        ? Long.compare(ranks[a], ranks[b])
                        : Long.compare(
                                rank(content.parts.get(a * size + 1), DEPTH),
                                rank(content.parts.get(b * size + 1), DEPTH)));
        Arrays.setAll(order, i -> entries[i / size] * size + i % size);
        return order;
    }

    private static long rank(@Nullable Object value, int depth) {
        if (value == null) {
            return 0;
        } else if (BuiltinType.isSimple(value) || value instanceof Enum) {
            return mix(
                    StoredNames.of(value.getClass()),
                    value instanceof Enum<?> constant ? constant.name() : value.toString());
        } else if (value.getClass().isArray() && !(value instanceof Object[])) {
            return Arrays.deepHashCode(new Object[] {value});
        }
        ObjectContent content = ObjectContent.of(value);
        long rank = mix(content.typeName, "") + Arrays.hashCode(content.data());
        boolean ordered = content.entrySize() == 0;
        int looked =
                depth == 0 || (!ordered && content.parts.size() > PARTS) ? 0 : Math.min(PARTS, content.parts.size());
        for (int i = 0; i < looked; i++) {
            Field field = content.fieldAt(i);
            long part = field != null && isUnranked(field) ? 0 : rank(content.parts.get(i), depth - 1);
            rank = ordered ? Long.rotateLeft((rank + part) * MULTIPLIER, 29) : rank + part;
        }
        return rank;
    }

    private static long mix(String kind, String text) {
        long rank = kind.hashCode();
        for (int i = 0; i < text.length(); i++) {
            rank = Long.rotateLeft((rank + text.charAt(i)) * MULTIPLIER, 29);
        }
        return rank;
    }

    /** Returns whether the field may be filled at any time, which must not move its entry. */
    private static boolean isUnranked(Field field) {
        return UNRANKED.get(field.getDeclaringClass())
                .computeIfAbsent(field.getName(), name -> FieldUsage.isSetByTestingGetter(field));
    }
}
