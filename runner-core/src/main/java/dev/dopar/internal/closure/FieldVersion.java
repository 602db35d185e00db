package dev.dopar.internal.closure;

import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.Snapshot;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A worker's copy of one of the program's values of a static field, with whatever tasks have done to it since. */
final class FieldVersion {
    /** The id of the blob that was decoded, or 0 if the worker's own initializer built the value. */
    long blob;

    @Nullable
    Object value;

    ObjectTable objects;

    /** Whether this is the value of the ThreadLocal that the field holds. */
    final boolean ofThread;

    /** The state of the copy before any task had used it. It is taken only once a second job wants this version. */
    @Nullable
    Snapshot asSent;

    /** For a value that the worker built and a set-up went on to use, what the initializer gave. */
    @Nullable
    Fingerprint initial;

    private final @Nullable Object copy;

    /** The objects of the other values that this one points into, by their names. */
    private final Map<String, ObjectTable> pointsInto = new HashMap<>(0);

    /** All else that tasks could read while they used this version. The second map is the latest job's, and may grow. */
    private final Map<String, Object> earlierContext = new HashMap<>();

    private Map<String, Object> context = Map.of();

    FieldVersion(long blob, Blob.Copy copy, boolean ofThread, SharedObjects shared) {
        this.blob = blob;
        this.value = copy.value();
        this.copy = copy.value();
        this.objects = copy.objects();
        this.ofThread = ofThread;
        for (String name : copy.refersTo()) {
            pointsInto.put(name, shared.objectsOf(name));
        }
    }

    /** Returns whether the values that this one points into are still the ones that it was decoded with. */
    boolean fits(SharedObjects shared) {
        for (Map.Entry<String, ObjectTable> other : pointsInto.entrySet()) {
            if (shared.objectsOf(other.getKey()) != other.getValue()) {
                return false;
            }
        }
        return true;
    }

    /** Returns whether a set-up has changed the object that the field held, which is {@code present} now, and not assigned another. */
    boolean isChangedInPlace(@Nullable Object present) {
        return present == copy && copy != null && !ObjectState.isPlain(copy);
    }

    boolean wasNull() {
        return copy == null;
    }

    /** Returns whether it is known that no task has changed the value, which is {@code present} now. */
    boolean isAsSent(@Nullable Object present) {
        if (copy == null || ObjectState.isPlain(copy)) {
            return Objects.equals(copy, present);
        } else if (asSent == null || present != copy) {
            return false;
        }
        asSent.nextMoment();
        return asSent.isUnchanged(copy);
    }

    /** Returns whether a job can read something with another value than earlier tasks did, apart from {@code except}. */
    boolean hasOtherContext(Map<String, Object> next, String except) {
        earlierContext.putAll(context);
        for (Map.Entry<String, Object> entry : next.entrySet()) {
            Object before = earlierContext.get(entry.getKey());
            if (before != null
                    && !before.equals(entry.getValue())
                    && !entry.getKey().equals(except)) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether a job can read a static field with another value than earlier tasks did. */
    boolean hasOtherStaticFields(Map<String, Object> next) {
        Map<String, Object> fields = new HashMap<>();
        for (Map.Entry<String, Object> entry : next.entrySet()) {
            if (entry.getKey().startsWith(StaticFieldValue.SHARED_PREFIX)) {
                fields.put(entry.getKey(), entry.getValue());
            }
        }
        return hasOtherContext(fields, "");
    }

    void useIn(Map<String, Object> next) {
        earlierContext.putAll(context);
        context = next;
    }
}
