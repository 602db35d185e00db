package dev.dopar.internal.value.graph;

import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the objects of the value that is being encoded by identity, so that a repeated object becomes a back
 * reference. Most values are small, so it searches a list until there are enough objects for a hash map.
 */
final class EncodedObjects {
    private static final int LISTED = 12;

    private List<@Nullable Object> objects = new ArrayList<>();
    private @Nullable IdentityObjectIntMap<Object> ids;

    /** Returns the object's id, or -1 if it has not been written. */
    int idOf(Object object) {
        if (ids != null) {
            return ids.get(object, -1);
        }
        for (int i = 0; i < objects.size(); i++) {
            if (objects.get(i) == object) {
                return i;
            }
        }
        return -1;
    }

    void add(Object object) {
        if (ids == null && objects.size() == LISTED) {
            ids = new IdentityObjectIntMap<>();
            for (int i = 0; i < LISTED; i++) {
                ids.put(objects.get(i), i);
            }
        }
        if (ids != null) {
            ids.put(object, objects.size());
        }
        objects.add(object);
    }

    int size() {
        return objects.size();
    }

    void truncate(int size) {
        ids = size == 0 ? null : ids;
        for (int i = size; ids != null && i < objects.size(); i++) {
            ids.remove(objects.get(i), -1);
        }
        objects.subList(size, objects.size()).clear();
    }

    void clear() {
        ids = null;
        objects.clear();
    }

    /** Returns the objects as a table, and starts again with none. */
    ObjectTable take() {
        ObjectTable table = new ObjectTable(objects);
        objects = new ArrayList<>();
        ids = null;
        return table;
    }
}
