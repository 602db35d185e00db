package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Changes;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.Snapshot;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for one job on a worker, whether a static field keeps what earlier jobs left in it, or gets a fresh copy of the
 * program's value. What a set-up has loaded stays until the program changes the field. What tasks have cached stays only
 * while nothing that they could read has changed either, and while no other code could have emptied the field. It
 * goes from all fields together, since one may be the flag that says that another has been filled.
 */
public final class FieldVersions {
    private static final String CLOSURE = "closure";
    private static final AtomicLong SET_UPS = new AtomicLong();

    /** Is told where what a set-up has put in a field may not be what the plain loop would find there. */
    public interface SetUpListener {
        /** The set-up changed the field's object, and the program's new value lacks that change. */
        void lost(Field field);

        /** The set-up's value is kept, although the program has changed another field that was read with it. */
        void keptAfterChange(String name, Field field);
    }

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final SetUpListener listener;
    private final boolean isSetUp;

    /** A checkpoint must see what results depend on, and a cache would hide that. */
    private final boolean hasCheckpoint;

    /** All that the job's tasks can read besides their inputs, by name. Equal entries mean the same value. */
    private final Map<String, Object> context = new ConcurrentHashMap<>();

    /** The fields that a set-up has used. */
    private final Map<WorkerField, FieldVersion> usedBySetUp = new ConcurrentHashMap<>();

    public FieldVersions(JobPlan plan, ClassLoaderIds loaders, SharedObjects shared, SetUpListener listener) {
        this.listener = listener;
        this.loaders = loaders;
        this.shared = shared;
        this.isSetUp = plan.kind() == JobPlan.Kind.SETUP;
        this.hasCheckpoint = plan.has(JobPlan.Flag.HAS_CHECKPOINT);
        List<Object> closure = new ArrayList<>();
        if (plan.code().task() != null) {
            closure.add(contentOf(plan.code().task()));
        }
        for (JobPlan.Scope scope : plan.scopes()) {
            for (Map.Entry<String, Blob> export : scope.values().entrySet()) {
                if (scope.clusterWide()) {
                    context.put("export " + export.getKey(), export.getValue().id());
                } else {
                    closure.add(List.of(export.getKey(), contentOf(export.getValue())));
                }
            }
        }
        context.put(CLOSURE, closure);
        context.put("JVM defaults", plan.caller().jvmDefaults());
        context.put("set-ups", isSetUp ? SET_UPS.incrementAndGet() : SET_UPS.get());
    }

    /** Keeps what a set-up has changed for later jobs. Call this when it has run. */
    public void afterSetUp() throws IllegalAccessException {
        for (Map.Entry<WorkerField, FieldVersion> used : usedBySetUp.entrySet()) {
            FieldVersion version = used.getValue();
            if (version.initial != null || !version.isAsSent(used.getKey().valueOf(version))) {
                version.asSent = null;
                used.getKey().loaded = version;
            }
        }
        usedBySetUp.clear();
    }

    void expect(StaticFieldValue value) {
        if (value.hasValue()) {
            context.put(value.sharedName(), value.value().id());
        }
    }

    /** Announces a field that is about to be chosen. */
    void expect(WorkerField field, StaticFieldValue value) {
        context.put("drops of " + value.name(), field.drops.get());
    }

    /** Returns whether a field would keep what tasks have put in it. Choose such fields last, since the others may change that. */
    boolean mayKeep(WorkerField field, StaticFieldValue value) {
        FieldVersion version = field.latest;
        return version != null && version.blob == value.value().id() && keepsCaches(field, version, value);
    }

    FieldVersion choose(WorkerField field, StaticFieldValue value) throws IllegalAccessException {
        expect(field, value);
        Blob blob = value.value();
        FieldVersion loaded = field.loaded;
        if (loaded != null && loaded.blob == 0 && value.isFirst() && startedAsSent(field, loaded, value)) {
            loaded.blob = blob.id();
            listener.keptAfterChange(value.name(), field.field);
        }
        if (loaded != null && loaded.blob == blob.id()) {
            if (loaded.hasOtherStaticFields(context)) {
                listener.keptAfterChange(value.name(), field.field);
            }
            loaded.useIn(context);
            return loaded;
        } else if (loaded != null && loaded.blob < blob.id()) {
            field.loaded = null;
            if (!isSetUp && loaded.isChangedInPlace(field.valueOf(loaded))) {
                Fingerprint set = fingerprintOf(field, loaded.value);
                if (!set.equals(loaded.initial)
                        && !set.equals(
                                fingerprintOf(field, blob.read(loaders, shared).value()))) {
                    listener.lost(field.field);
                }
            }
        }
        FieldVersion version = field.latest;
        boolean isSameValue = version != null && version.blob == blob.id() && version.fits(shared);
        if (version == null
                || !isSameValue
                || !(keepsCaches(field, version, value) || version.isAsSent(field.valueOf(version)))) {
            FieldVersion fresh = decode(field, value, version, isSameValue);
            if (version != null
                    && isSameValue
                    && fresh.value != version.value
                    && value.changes() != Changes.DROPPED_ALONE) {
                field.drops.incrementAndGet();
                expect(field, value);
            }
            version = fresh;
            field.latest = version;
        }
        version.useIn(context);
        return version;
    }

    /** Records a field's state before a set-up uses it. {@code version} is null if the worker has built the value. */
    void beforeUse(WorkerField field, StaticFieldValue value, @Nullable FieldVersion version)
            throws ReflectiveOperationException {
        if (!isSetUp || (field.loaded != null && (version == null || version == field.loaded))) {
            return;
        } else if (version != null) {
            takeSnapshot(version);
            usedBySetUp.put(field, version);
        } else if (value.role() == Role.UNINITIALIZED) {
            Object own = field.read(false);
            boolean ofThread = own instanceof ThreadLocal && Modifier.isFinal(field.field.getModifiers());
            FieldVersion built = new FieldVersion(
                    0, new Blob.Copy(field.read(ofThread), ObjectTable.EMPTY, List.of()), ofThread, shared);
            built.initial = fingerprintOf(field, built.value);
            field.show(built);
            usedBySetUp.put(field, built);
        }
    }

    private boolean keepsCaches(WorkerField field, FieldVersion version, StaticFieldValue value) {
        // Only its own class could set a private field back to null, so the plain loop would keep that for any task.
        boolean isLoadedOnDemand = version.wasNull() && Modifier.isPrivate(field.field.getModifiers());
        return !isSetUp
                && !hasCheckpoint
                && value.changes() == Changes.KEPT
                && !version.hasOtherContext(context, isLoadedOnDemand ? CLOSURE : "");
    }

    private FieldVersion decode(
            WorkerField field, StaticFieldValue value, @Nullable FieldVersion latest, boolean isSameValue)
            throws IllegalAccessException {
        Blob blob = value.value();
        boolean ofThread = value.role() == Role.THREAD_VALUE;
        // A library may know a final field's object by identity, so the worker keeps its own if that is the same.
        if (!isSameValue && (ofThread || !Modifier.isFinal(field.field.getModifiers()))) {
            return new FieldVersion(blob.id(), blob.read(loaders, shared), ofThread, shared);
        }
        Object own = latest == null ? field.read(false) : field.valueOf(latest);
        FieldVersion version =
                new FieldVersion(blob.id(), blob.readUnlessSameAs(own, loaders, shared), ofThread, shared);
        if (isSameValue && version.value == own) {
            takeSnapshot(version);
        }
        return version;
    }

    private void takeSnapshot(FieldVersion version) {
        if (version.value != null && version.asSent == null && !ObjectState.isPlain(version.value)) {
            version.asSent = Snapshot.of(version.value, loaders);
        }
    }

    /** Returns whether the program's value is what the worker's initializer gave, so the program has not changed it. */
    private boolean startedAsSent(WorkerField field, FieldVersion loaded, StaticFieldValue value) {
        Blob.Copy copy = value.value().read(loaders, shared);
        boolean same = loaded.ofThread == (value.role() == Role.THREAD_VALUE)
                && fingerprintOf(field, copy.value()).equals(loaded.initial);
        loaded.objects = same ? copy.objects() : loaded.objects;
        return same;
    }

    private static Fingerprint fingerprintOf(WorkerField field, @Nullable Object value) {
        return Fingerprinter.ofContent(value, field.field.getDeclaringClass());
    }

    /** Returns what is equal for equal blobs. One that is too large for a message is equal to no other. */
    private static Object contentOf(Blob blob) {
        return blob.bytes().length == 0 ? new Object() : ByteBuffer.wrap(blob.bytes());
    }
}
