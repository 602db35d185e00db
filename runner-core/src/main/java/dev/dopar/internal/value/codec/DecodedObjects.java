package dev.dopar.internal.value.codec;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The objects of the value that is being read, numbered in the order in which they were begun. */
public final class DecodedObjects {
    /** Stands for an object that a cycle came back to before it could be built, such as a record. */
    public record Unbuilt(int id) {}

    private final List<Runnable> repairs = new ArrayList<>();
    private final BitSet referenced = new BitSet();
    private final List<@Nullable Object> objects = new ArrayList<>();
    private int backReferences;

    /** Numbers the next object. */
    public int begin() {
        objects.add(null);
        return objects.size() - 1;
    }

    /** The number of the object whose codec has just been entered. */
    public int currentId() {
        return objects.size() - 1;
    }

    public void set(int id, @Nullable Object object) {
        objects.set(id, object);
    }

    public @Nullable Object peek(int id) {
        return objects.get(id);
    }

    /** Follows a reference to an earlier object. */
    public Object refer(int id) {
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

    public int pendingRepairs() {
        return repairs.size();
    }

    /** Runs the repairs that were added since there were {@code first}. */
    public void repairFrom(int first) {
        for (int i = first; i < repairs.size(); i++) {
            repairs.get(i).run();
        }
        if (first < repairs.size()) {
            repairs.subList(first, repairs.size()).clear();
        }
    }

    /** All of them so far. The list is used again after a {@link #reset}. */
    public List<@Nullable Object> all() {
        return objects;
    }

    public void reset() {
        objects.clear();
        repairs.clear();
        referenced.clear();
    }
}
