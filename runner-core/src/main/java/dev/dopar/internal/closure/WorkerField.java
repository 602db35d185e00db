package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One static field on a worker, with its guard. Each open job has a {@link FieldVersion} of the field, and the one that
 * belongs to the running job is in the field itself. Thread-safe.
 */
final class WorkerField {
    private static final ClassCache<Map<String, WorkerField>> FIELDS =
            ClassCache.of(owner -> new ConcurrentHashMap<>());

    final Field field;

    /** The version that the next job may take over. */
    volatile @Nullable FieldVersion latest;

    /** The version that a set-up has loaded, which serves every job until the program changes the field. */
    volatile @Nullable FieldVersion loaded;

    /** How often the changes that tasks made to the field have been dropped. */
    final AtomicLong drops = new AtomicLong();

    private final Set<WorkerField> usedWith = new HashSet<>(0);
    private @Nullable FieldVersion own;
    private @Nullable FieldVersion shown;
    private @Nullable Thread shownTo;
    private @Nullable Class<?> guard;
    private boolean ready;
    private boolean replaced;

    private WorkerField(Field field) {
        this.field = field;
    }

    /** Returns the state of a field, which must be accessible. */
    static WorkerField of(Field field) {
        Map<String, WorkerField> fields = FIELDS.get(field.getDeclaringClass());
        if (!fields.containsKey(field.getName())) {
            fields.putIfAbsent(field.getName(), new WorkerField(field));
        }
        return requireNonNull(fields.get(field.getName()));
    }

    synchronized void attach(Class<?> itsGuard) throws ReflectiveOperationException {
        if (guard == null) {
            guard = itsGuard;
            updateGuard();
        }
    }

    /** Notes the fields of a job that has used the worker's own value of this one, and may have changed it. */
    synchronized void noteUsedWith(Set<WorkerField> others) {
        if (!Modifier.isFinal(field.getModifiers())
                || !(field.getType().isPrimitive() || field.getType() == String.class)) {
            for (WorkerField other : others) {
                // Another loader's fields may belong to another program.
                if (other.field.getDeclaringClass().getClassLoader()
                        == field.getDeclaringClass().getClassLoader()) {
                    usedWith.add(other);
                }
            }
        }
    }

    synchronized List<WorkerField> usedWith() {
        return new ArrayList<>(usedWith);
    }

    /** Sets whether the running job may use the field without telling its installer. */
    synchronized void setReady(boolean isReady) throws ReflectiveOperationException {
        if (ready != isReady) {
            ready = isReady;
            updateGuard();
        }
    }

    /** Returns what the field holds or, with {@code ofThread}, what its ThreadLocal does. */
    @Nullable
    Object read(boolean ofThread) throws IllegalAccessException {
        Object value = StaticVariable.get(field);
        return ofThread ? ((ThreadLocal<?>) requireNonNull(value)).get() : value;
    }

    /** Returns a version's value, with what tasks have assigned since it was put in the field. */
    synchronized @Nullable Object valueOf(FieldVersion version) throws IllegalAccessException {
        if (version == shown && (!version.ofThread || shownTo == Thread.currentThread())) {
            Object now = read(version.ofThread);
            version.value = isUnassigned(version.value, now) ? version.value : now;
        }
        return version.value;
    }

    /** Returns the version that the field holds. Until one has been put there, that is the worker's own value. */
    synchronized FieldVersion shown() throws IllegalAccessException {
        if (shown == null) {
            shown = new FieldVersion(
                    0, new Blob.Copy(read(false), ObjectTable.EMPTY, List.of()), false, new SharedObjects());
            own = shown;
        }
        return shown;
    }

    /** Returns the worker's own value, unless that was the same as one of the program's, and now stands for it. */
    synchronized @Nullable FieldVersion ownUnlessInUse() throws IllegalAccessException {
        shown();
        return own;
    }

    /** Puts a version in the field, and keeps what the field held with the version that it belongs to. */
    @SuppressWarnings("unchecked")
    synchronized void show(FieldVersion version) throws ReflectiveOperationException {
        // A ThreadLocal's value belongs to one thread, and the worker may have replaced its task thread.
        if (version == shown && (!version.ofThread || shownTo == Thread.currentThread())) {
            return;
        }
        valueOf(shown());
        own = own != null && own != version && own.value == version.value ? null : own;
        if (version.ofThread) {
            ((ThreadLocal<@Nullable Object>) requireNonNull(read(false))).set(version.value);
        } else if (!isUnassigned(version.value, read(false))) {
            StaticVariable.set(field, version.value);
            replaced = StaticFieldGuards.isStaticFinal(field);
            updateGuard();
        }
        shown = version;
        shownTo = Thread.currentThread();
    }

    private boolean isUnassigned(@Nullable Object before, @Nullable Object now) {
        if (!StaticVariable.isOfEnum(field)) {
            return before == now
                    || (field.getType().isPrimitive() && requireNonNull(before).equals(now));
        }
        Object[] earlier = (Object[]) requireNonNull(before);
        Object[] present = (Object[]) requireNonNull(now);
        boolean same = true;
        for (int i = 0; i < earlier.length; i++) {
            same &= earlier[i] == present[i] || (field.getType().isPrimitive() && earlier[i].equals(present[i]));
        }
        return same;
    }

    private void updateGuard() throws ReflectiveOperationException {
        if (guard != null) {
            if (replaced) {
                guard.getField(StaticFieldGuards.VALUE).set(null, read(false));
                guard.getField(StaticFieldGuards.REPLACED).setBoolean(null, true);
            }
            guard.getField(StaticFieldGuards.READY).setBoolean(null, ready);
        }
    }
}
