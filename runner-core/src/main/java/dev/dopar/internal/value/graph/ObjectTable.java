package dev.dopar.internal.value.graph;

import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import dev.dopar.internal.value.codec.ObjectState;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The objects of one value, in the order in which they were encoded or decoded. An object and its copy have the same
 * position in their tables, so two processes can refer to it by that position. Thread-safe.
 */
public final class ObjectTable {
    public static final ObjectTable EMPTY = new ObjectTable(List.of());

    private static final int SCANNED = 24;

    private final List<@Nullable Object> objects;
    private @Nullable Map<Class<?>, Optional<IdentityObjectIntMap<Object>>> indexes;

    ObjectTable(List<@Nullable Object> objects) {
        this.objects = objects;
    }

    public @Nullable Object get(int position) {
        return position < objects.size() ? objects.get(position) : null;
    }

    /** Returns the object's position, or -1 if it is not in the table. */
    int positionOf(Object object) {
        if (objects.size() > SCANNED) {
            IdentityObjectIntMap<Object> index = indexOf(object.getClass());
            return index == null ? -1 : index.get(object, -1);
        }
        for (int i = 0; i < objects.size(); i++) {
            if (objects.get(i) == object) {
                return i;
            }
        }
        return -1;
    }

    public int size() {
        return objects.size();
    }

    /** Returns whether most of a sample of these objects are in another table. Equal text does not count. */
    public boolean isMostlyIn(ObjectTable other) {
        int balance = 0;
        for (int i = 0; i < objects.size(); i += 1 + objects.size() / SCANNED) {
            Object object = objects.get(i);
            if (object != null && !ObjectState.isPlain(object)) {
                balance += other.positionOf(object) >= 0 ? 1 : -1;
            }
        }
        return balance > 0;
    }

    List<@Nullable Object> objects() {
        return objects;
    }

    /** Returns a table in which each object that has a counterpart is replaced by it. */
    public ObjectTable replacing(Map<Object, Object> counterparts) {
        List<@Nullable Object> replaced = new ArrayList<>(objects);
        replaced.replaceAll(object -> counterparts.getOrDefault(object, object));
        return new ObjectTable(replaced);
    }

    /** Returns the positions of the objects of one class, or null if there are none. The index is built on demand. */
    synchronized @Nullable IdentityObjectIntMap<Object> indexOf(Class<?> type) {
        if (indexes == null) {
            indexes = new IdentityHashMap<>();
        }
        Optional<IdentityObjectIntMap<Object>> known = indexes.get(type);
        if (known == null) {
            IdentityObjectIntMap<Object> index = null;
            for (int i = objects.size() - 1; i >= 0; i--) {
                Object object = objects.get(i);
                if (object != null && object.getClass() == type) {
                    index = index == null ? new IdentityObjectIntMap<>() : index;
                    index.put(object, i);
                }
            }
            known = Optional.ofNullable(index);
            indexes.put(type, known);
        }
        return known.orElse(null);
    }
}
