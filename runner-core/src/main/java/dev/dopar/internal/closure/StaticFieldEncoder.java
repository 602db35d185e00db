package dev.dopar.internal.closure;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Changes;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Encodes static fields for one cluster. Each field is encoded for each job, since nothing else can tell whether it has
 * changed. If its bytes are the same it keeps its blob, so workers do not receive it again. Thread-safe.
 */
public final class StaticFieldEncoder {
    private static final Object NOT_SIMPLE = new Object();
    private static final ClassCache<Set<Blob>> BLOBS_OF_CLASS = ClassCache.of(owner -> ConcurrentHashMap.newKeySet());

    /**
     * An encoded field. Its blob is retained, and the caller must release it.
     *
     * @param problem why the field's value is not sent, if that is because it cannot be
     */
    public record EncodedField(
            StaticFieldReading reading,
            StaticFieldValue value,
            ObjectTable objects,
            List<LostState> losses,
            @Nullable UnsendableException problem) {}

    /**
     * The latest blob of one field. Only the field's class holds the blob strongly, so the two are collected together.
     *
     * @param remains frees the blob's storage once the blob is gone
     */
    private record Sent(
            WeakReference<Class<?>> owner,
            WeakReference<Blob> blob,
            Blob remains,
            @Nullable Object simpleValue,
            boolean isFirst) {}

    private final Backend backend;
    private final Map<String, Sent> sent = new HashMap<>();

    /** Stands for the value of a field that is not sent. */
    private @Nullable Blob nothing;

    /** A reference that the next garbage collection clears, after which loaders may have gone. */
    private WeakReference<Object> sinceCollection = new WeakReference<>(new Object());

    StaticFieldEncoder(Backend backend) {
        this.backend = backend;
    }

    EncodedField encode(StaticFieldReading reading, Changes changes, SharedObjects shared) {
        if (!reading.hasValue()) {
            return withoutValue(reading, reading.role(), null);
        }
        String name = StaticFieldValue.nameOf(reading.field(), backend.loaders());
        StaticFieldValue same = BuiltinType.isSimple(reading.value()) ? retainIfSame(name, reading, changes) : null;
        if (same != null) {
            return new EncodedField(reading, same, ObjectTable.EMPTY, List.of(), null);
        }
        Blob blob;
        try {
            blob = Blob.of(reading.value(), backend, shared, reading.purpose(), Blob.MAX_BYTES);
        } catch (UnsendableException e) {
            return withoutValue(reading, Role.OWN, e);
        }
        ObjectTable objects = blob.objects();
        StaticFieldValue value = new StaticFieldValue(name, reading.role(), changes, true, blob);
        if (backend.isInProcess()) {
            // Tasks use the field itself, and the blob only gives them its objects.
            return new EncodedField(reading, value, objects, List.of(), null);
        }
        List<LostState> losses = blob.losses();
        blob.forgetObjects();
        return new EncodedField(reading, remember(value, reading), objects, losses, null);
    }

    EncodedField withoutValue(StaticFieldReading reading, Role role, @Nullable UnsendableException problem) {
        String name = StaticFieldValue.nameOf(reading.field(), backend.loaders());
        return new EncodedField(reading, withoutValue(name, role), ObjectTable.EMPTY, List.of(), problem);
    }

    synchronized StaticFieldValue withoutValue(String name, Role role) {
        if (nothing == null) {
            nothing = Blob.of(null, backend, new SharedObjects(), ValueWriter.Purpose.OUTLIVES_JOB, Blob.MAX_BYTES);
        }
        nothing.retain();
        return new StaticFieldValue(name, role, Changes.KEPT, true, nothing);
    }

    /** Releases the values of classes that have been unloaded. */
    synchronized void forgetUnloaded() {
        if (sinceCollection.get() == null) {
            sinceCollection = new WeakReference<>(new Object());
            for (Iterator<Sent> all = sent.values().iterator(); all.hasNext(); ) {
                Sent one = all.next();
                if (one.owner.get() == null) {
                    release(one);
                    all.remove();
                }
            }
        }
    }

    /** Releases all values. */
    synchronized void close() {
        sent.values().forEach(StaticFieldEncoder::release);
        sent.clear();
    }

    private synchronized @Nullable StaticFieldValue retainIfSame(
            String name, StaticFieldReading reading, Changes changes) {
        Sent last = sent.get(name);
        Blob blob = last == null ? null : last.blob.get();
        if (last == null || blob == null || !Objects.equals(last.simpleValue, reading.value())) {
            return null;
        }
        blob.retain();
        return new StaticFieldValue(name, reading.role(), changes, last.isFirst, blob);
    }

    /** Returns the value with the field's earlier blob, if that has the same bytes. */
    private synchronized StaticFieldValue remember(StaticFieldValue fresh, StaticFieldReading reading) {
        Sent last = sent.get(fresh.name());
        Blob blob = last == null ? null : last.blob.get();
        boolean isFirst = last == null;
        if (last != null && blob != null && blob.hasSameContent(fresh.value())) {
            fresh.value().release();
            isFirst = last.isFirst;
        } else {
            blob = fresh.value();
            Class<?> owner = reading.field().getDeclaringClass();
            Object simpleValue = BuiltinType.isSimple(reading.value()) ? reading.value() : NOT_SIMPLE;
            BLOBS_OF_CLASS.get(owner).add(blob);
            sent.put(
                    fresh.name(),
                    new Sent(
                            new WeakReference<>(owner),
                            new WeakReference<>(blob),
                            blob.withoutBytes(),
                            simpleValue,
                            isFirst));
            if (last != null) {
                release(last);
            }
        }
        blob.retain();
        return new StaticFieldValue(fresh.name(), fresh.role(), fresh.changes(), isFirst, blob);
    }

    private static void release(Sent one) {
        Class<?> owner = one.owner.get();
        Blob blob = one.blob.get();
        if (owner != null && blob != null) {
            BLOBS_OF_CLASS.get(owner).remove(blob);
        }
        (blob == null ? one.remains : blob).release();
    }
}
