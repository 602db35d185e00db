package dev.dopar.internal.value.codec;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The objects of the value that is being decoded, numbered in the order in which their decoding began. It resolves back
 * references, and holds the repairs that close cycles once the whole value has been read.
 */
public final class DecodedObjects {
    /** Stands for an object, such as a record, that a cycle refers to before it can be constructed. */
    public record Unbuilt(int id) {}

    private final List<Runnable> repairs = new ArrayList<>();
    private final BitSet referenced = new BitSet();
    private final List<@Nullable Object> objects = new ArrayList<>();
    private int backReferences;

    /** Returns a new id for the next object. */
    public int begin() {
        objects.add(null);
        return objects.size() - 1;
    }

    /** Returns the id of the object whose codec has just been entered. */
    public int currentId() {
        return objects.size() - 1;
    }

    public void set(int id, @Nullable Object object) {
        objects.set(id, object);
    }

    public @Nullable Object peek(int id) {
        return objects.get(id);
    }

    /** Follows a back reference. Returns an {@link Unbuilt} if that object does not exist yet. */
    public Object refer(int id) {
        Object object = objects.get(id);
        if (!(object instanceof String || object instanceof Enum)) {
            backReferences++;
            referenced.set(id);
        }
        return object == null ? new Unbuilt(id) : object;
    }

    /** Returns a count of the references to earlier objects, which may be only partly read. */
    int backReferences() {
        return backReferences;
    }

    /** Returns whether something already refers to this object, so that it cannot be swapped for another. */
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

    /** Runs the repairs that were added since {@link #pendingRepairs} returned {@code first}. */
    public void repairFrom(int first) {
        for (int i = first; i < repairs.size(); i++) {
            repairs.get(i).run();
        }
        if (first < repairs.size()) {
            repairs.subList(first, repairs.size()).clear();
        }
    }

    /** Returns all objects so far. The list is reused after a {@link #reset}. */
    public List<@Nullable Object> all() {
        return objects;
    }

    public void reset() {
        objects.clear();
        repairs.clear();
        referenced.clear();
    }
}
