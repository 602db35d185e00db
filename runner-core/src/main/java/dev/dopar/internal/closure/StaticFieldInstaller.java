package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.ConstantIndex;
import dev.dopar.internal.value.compare.InPlaceCopier;
import dev.dopar.internal.value.compare.ValueDifference;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Sets a worker's static fields to the program's values, for one job. A field is set only if the program's value has
 * changed since it was last set, so what tasks or a set-up keep in a static field survives from job to job.
 */
public final class StaticFieldInstaller {
    /** The id of the blob that a field was last set from, and the worker's objects that stand for the blob's. */
    private record Installed(long blob, ObjectTable objects) {}

    private static final ClassCache<Map<String, Installed>> INSTALLED = ClassCache.of(owner -> new HashMap<>());

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final ReceivingJob job;

    /** The id of the latest blob that this job has seen for each field. */
    private final Map<Field, Long> seen = new HashMap<>();

    private final Map<Field, String> uncheckedSettings = new LinkedHashMap<>();

    public StaticFieldInstaller(ClassLoaderIds loaders, SharedObjects shared, ReceivingJob job) {
        this.loaders = loaders;
        this.shared = shared;
        this.job = job;
    }

    /** Installs the values, and returns the fields that are new to this job or have a new value. */
    public Map<Field, StaticFieldValue.Watch> install(List<StaticFieldValue> values)
            throws ReflectiveOperationException {
        Map<Field, StaticFieldValue.Watch> added = new LinkedHashMap<>();
        Map<Field, @Nullable Object> mismatched = new LinkedHashMap<>();
        for (StaticFieldValue value : values) {
            Field field = loaders.load(value.loader(), value.owner()).getDeclaredField(value.field());
            if (!field.trySetAccessible()) {
                continue;
            }
            Long before = seen.put(field, value.value().id());
            if (before == null) {
                if (Modifier.isFinal(field.getModifiers())
                        && !field.getType().isPrimitive()
                        && !field.isEnumConstant()) {
                    shared.addConstant(field, false);
                }
            }
            boolean isNew = before == null || before != value.value().id();
            if (isNew) {
                added.put(field, value.watch());
            }
            try {
                ObjectTable objects = loaders.onWorker()
                        ? install(field, value, isNew, mismatched)
                        : value.value().objects();
                if (isNew) {
                    shared.add(value.sharedName(), objects, value.value().id());
                }
            } catch (ExceptionInInitializerError | NoClassDefFoundError e) {
                // The field's class cannot be initialized on this worker. A task that needs it reports the error.
                added.remove(field);
            } catch (UnsendableException e) {
                throw e.via(Text.member(field), Objects.requireNonNullElse(field.get(null), field.getType()));
            }
        }
        // Compare these last, because a read-only view matches only once the field behind it has been set.
        for (Map.Entry<Field, @Nullable Object> field : mismatched.entrySet()) {
            if (ValueDifference.counterpartsIfSame(
                            field.getValue(), field.getKey().get(null))
                    == null) {
                warnOfMismatch(field.getKey(), field.getValue());
            }
        }
        return added;
    }

    /**
     * Warns of library settings that differ from the program's. Call after the task's class is initialized, since its
     * initializer may make the same settings.
     */
    public void checkSettings() throws IllegalAccessException {
        for (Map.Entry<Field, String> setting : uncheckedSettings.entrySet()) {
            String[] stateAndSetter = setting.getValue().split("\n", 2);
            if (!stateAndSetter[0].equals(
                    StaticFieldValue.stateOf(setting.getKey(), setting.getKey().get(null)))) {
                job.warn(
                        "setting " + stateAndSetter[1],
                        "The program changes a library's global setting through " + stateAndSetter[1]
                                + ", and tasks use that library, but each worker has its own settings."
                                + " Make the same change in cluster.everywhere(...).");
            }
        }
        uncheckedSettings.clear();
    }

    @SuppressWarnings("unchecked")
    private ObjectTable install(
            Field field, StaticFieldValue value, boolean isNew, Map<Field, @Nullable Object> mismatched)
            throws IllegalAccessException {
        if (value.role() == Role.UNREAD) {
            return ObjectTable.EMPTY;
        }
        Object own = field.get(null);
        if (value.role() == Role.OWN || value.role() == Role.SETTING) {
            if (isNew && value.role() == Role.SETTING) {
                uncheckedSettings.put(field, (String) requireNonNull(read(value).value()));
            }
            return ObjectTable.EMPTY;
        }
        Map<String, Installed> installed = INSTALLED.get(field.getDeclaringClass());
        // A ThreadLocal's value belongs to one thread, and the worker may have replaced its task thread.
        String name = value.role() == Role.THREAD_VALUE
                ? value.field() + Thread.currentThread().getId()
                : value.field();
        Installed last = installed.get(name);
        if (last == null || last.blob() != value.value().id()) {
            Blob.Copy copy = read(value);
            ObjectTable objects = copy.objects();
            if (value.role() == Role.THREAD_VALUE) {
                ((ThreadLocal<@Nullable Object>) own).set(copy.value());
            } else if (!Modifier.isFinal(field.getModifiers())) {
                field.set(null, copy.value());
            } else if (field.isEnumConstant()) {
                List<Field> fields = StaticFieldValue.mutableFieldsOf((Enum<?>) own);
                for (int i = 0; i < fields.size(); i++) {
                    fields.get(i).set(own, ((Object[]) requireNonNull(copy.value()))[i]);
                }
            } else {
                objects = match(field, value, copy, mismatched);
            }
            last = new Installed(value.value().id(), objects);
            installed.put(name, last);
        }
        return last.objects();
    }

    /** Updates a final field's object in place to match the copy, if possible. Returns the objects that it holds. */
    private ObjectTable match(
            Field field, StaticFieldValue value, Blob.Copy copy, Map<Field, @Nullable Object> mismatched)
            throws IllegalAccessException {
        Object own = field.get(null);
        Map<Object, Object> counterparts = ValueDifference.counterpartsIfSame(copy.value(), own);
        if (counterparts == null
                && own != null
                && copy.value() != null
                && !ConstantIndex.isHeldByOwnClass(own, field)) {
            if (own.getClass() == copy.value().getClass() && ClassLayout.isAllFields(own.getClass())) {
                // The object's parts may refer back to it, so decode into it as the root of the copy.
                Blob.Copy inPlace = value.value().readInto(own, loaders, shared);
                if (inPlace.value() == own) {
                    return inPlace.objects();
                }
            }
            new InPlaceCopier(otherConstants(field)).copy(copy.value(), own);
            counterparts = ValueDifference.counterpartsIfSame(copy.value(), own);
        }
        if (counterparts == null && value.role() == Role.COPY) {
            mismatched.put(field, copy.value());
        }
        return counterparts == null ? ObjectTable.EMPTY : copy.objects().replacing(counterparts);
    }

    private Set<Object> otherConstants(Field field) throws IllegalAccessException {
        Set<Object> values = Collections.newSetFromMap(new IdentityHashMap<>());
        Set<Field> fields = new HashSet<>(seen.keySet());
        fields.addAll(FieldUsage.constantsUsedBy(field.getDeclaringClass()).keySet());
        for (Field other : fields) {
            if (!other.equals(field)
                    && Modifier.isFinal(other.getModifiers())
                    && ClassInitialization.isInitialized(other)
                    && other.trySetAccessible()) {
                values.add(other.get(null));
            }
        }
        return values;
    }

    private Blob.Copy read(StaticFieldValue value) {
        return value.value().read(loaders, shared);
    }

    private void warnOfMismatch(Field field, @Nullable Object wanted) {
        String name = Text.member(field);
        String advice = wanted instanceof RandomGenerator
                ? "Use TaskContext.random(), as in TaskContext.current().random(), with seed(...) on the job."
                : "Copy it to a local variable, or remove `final`; or accept this with noExport.";
        job.warn(
                "static " + name,
                "The static field `" + name + "` is " + Text.value(wanted)
                        + " in the program, but is final, and workers"
                        + " build another value for it, which cannot be changed in place. " + advice);
    }
}
