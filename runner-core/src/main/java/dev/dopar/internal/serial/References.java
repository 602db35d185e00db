package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.ReferenceResolver;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps sharing and cycles within one value. Most values are small, so a short list comes before any hashing. */
final class References implements ReferenceResolver {
    private static final int LISTED = 12;

    /** Stands for an object that a cycle came back to before it could be built, such as a record. */
    record Unbuilt(int id) {}

    private final List<@Nullable Object> objects = new ArrayList<>();
    private final List<Runnable> repairs = new ArrayList<>();
    private @Nullable IdentityHashMap<Object, Integer> ids;
    private final BitSet referenced = new BitSet();
    private int written;
    private int backReferences;

    @Override
    public void setKryo(Kryo kryo) {}

    @Override
    public int getWrittenId(Object object) {
        if (ids != null) {
            return ids.getOrDefault(object, -1);
        }
        for (int i = 0; i < written; i++) {
            if (objects.get(i) == object) {
                return i;
            }
        }
        return -1;
    }

    @Override
    public int addWrittenObject(Object object) {
        if (written == LISTED) {
            ids = new IdentityHashMap<>();
            for (int i = 0; i < LISTED; i++) {
                ids.put(objects.get(i), i);
            }
        }
        if (ids == null) {
            objects.add(object);
        } else {
            ids.put(object, written);
        }
        return written++;
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's signature
    public int nextReadId(Class type) {
        objects.add(null);
        return objects.size() - 1;
    }

    /** The id of the object whose serializer has just been entered. */
    int currentId() {
        return objects.size() - 1;
    }

    @Override
    public void setReadObject(int id, @Nullable Object object) {
        objects.set(id, object);
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's signature
    public Object getReadObject(Class type, int id) {
        Object object = objects.get(id);
        if (!(object instanceof String || object instanceof Enum)) {
            backReferences++;
            referenced.set(id);
        }
        return object == null ? new Unbuilt(id) : object;
    }

    /** Rises whenever a value refers to an earlier object, which may be only partly read. */
    int backReferences() {
        return backReferences;
    }

    /** Whether something already holds this object, so that it cannot be swapped for another. */
    boolean isReferenced(int id) {
        return referenced.get(id);
    }

    /** Runs {@code repair} when the whole value has been read. */
    void later(Runnable repair) {
        repairs.add(repair);
    }

    @Nullable
    Object built(@Nullable Object value) {
        return value instanceof Unbuilt unbuilt ? objects.get(unbuilt.id()) : value;
    }

    void repair() {
        for (int i = 0; i < repairs.size(); i++) {
            repairs.get(i).run();
        }
    }

    @Override
    public void reset() {
        objects.clear();
        repairs.clear();
        referenced.clear();
        ids = null;
        written = 0;
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's signature
    public boolean useReferences(Class type) {
        return type != Integer.class && type != Long.class && type != Double.class && type != Boolean.class;
    }
}
