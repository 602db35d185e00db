package dev.dopar.internal.exec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.FieldUse;
import dev.dopar.internal.code.Initialization;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Layout;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.content.Constants;
import dev.dopar.internal.content.Difference;
import dev.dopar.internal.content.Refill;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.ObjectTable;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.StaticValue;
import dev.dopar.internal.wire.StaticValue.Role;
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
 * Gives a worker's static fields the coordinator's values, for one job. A field is set only when the coordinator's
 * value has changed since it was last set, so what tasks or a set-up keep in a static stays from job to job.
 */
final class Statics {
    /** The blob that a field was last given, and where its objects are now. */
    private record Installed(long blob, ObjectTable objects) {}

    private static final ClassValue<Map<String, Installed>> INSTALLED = new ClassValue<>() {
        @Override
        protected Map<String, Installed> computeValue(Class<?> owner) {
            return new HashMap<>();
        }
    };

    private final Loaders loaders;
    private final SharedObjects shared;
    private final ReceivingJob job;

    /** The blob with which this job has seen each field. */
    private final Map<Field, Long> seen = new HashMap<>();

    private final Map<Field, String> uncheckedSettings = new LinkedHashMap<>();

    Statics(Loaders loaders, SharedObjects shared, ReceivingJob job) {
        this.loaders = loaders;
        this.shared = shared;
        this.job = job;
    }

    /** Returns the fields that are new to this job, or have a new value. */
    Map<Field, StaticValue.Watch> install(List<StaticValue> values) throws ReflectiveOperationException {
        Map<Field, StaticValue.Watch> added = new LinkedHashMap<>();
        Map<Field, @Nullable Object> unsettled = new LinkedHashMap<>();
        for (StaticValue value : values) {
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
                        ? install(field, value, isNew, unsettled)
                        : value.value().objects();
                if (isNew) {
                    shared.add(value.sharedName(), objects, value.value().id());
                }
            } catch (ExceptionInInitializerError | NoClassDefFoundError e) {
                // Its class cannot be initialized here; a task that needs it will say so.
                added.remove(field);
            } catch (Unshippable e) {
                throw e.via(Text.member(field), Objects.requireNonNullElse(field.get(null), field.getType()));
            }
        }
        // Last, since a read-only view comes right when the field behind it does.
        for (Map.Entry<Field, @Nullable Object> field : unsettled.entrySet()) {
            if (Difference.twinsIfSame(field.getValue(), field.getKey().get(null)) == null) {
                warnOfMismatch(field.getKey(), field.getValue());
            }
        }
        return added;
    }

    /** Call when the task's class is initialized, since its initializer may make the same settings. */
    void checkSettings() throws IllegalAccessException {
        for (Map.Entry<Field, String> setting : uncheckedSettings.entrySet()) {
            String[] stateAndSetter = setting.getValue().split("\n", 2);
            if (!stateAndSetter[0].equals(
                    StaticValue.stateOf(setting.getKey(), setting.getKey().get(null)))) {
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
    private ObjectTable install(Field field, StaticValue value, boolean isNew, Map<Field, @Nullable Object> unsettled)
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
        // A thread's value goes with its thread, which a worker may have replaced.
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
                List<Field> fields = StaticValue.mutableFieldsOf((Enum<?>) own);
                for (int i = 0; i < fields.size(); i++) {
                    fields.get(i).set(own, ((Object[]) requireNonNull(copy.value()))[i]);
                }
            } else {
                objects = match(field, value, copy, unsettled);
            }
            last = new Installed(value.value().id(), objects);
            installed.put(name, last);
        }
        return last.objects();
    }

    /** Makes what a final field holds the same as the copy, if it can, and gives the objects that it then holds. */
    private ObjectTable match(Field field, StaticValue value, Blob.Copy copy, Map<Field, @Nullable Object> unsettled)
            throws IllegalAccessException {
        Object own = field.get(null);
        Map<Object, Object> twins = Difference.twinsIfSame(copy.value(), own);
        if (twins == null && own != null && copy.value() != null && !Constants.isHeldByOwnClass(own, field)) {
            if (own.getClass() == copy.value().getClass() && Layout.isAllFields(own.getClass())) {
                // Its parts may refer back to it, so it must be the root of the copy.
                Blob.Copy inPlace = value.value().readInto(own, loaders, shared);
                if (inPlace.value() == own) {
                    return inPlace.objects();
                }
            }
            new Refill(constantsBeside(field)).from(copy.value(), own);
            twins = Difference.twinsIfSame(copy.value(), own);
        }
        if (twins == null && value.role() == Role.COPY) {
            unsettled.put(field, copy.value());
        }
        return twins == null ? ObjectTable.EMPTY : copy.objects().replacing(twins);
    }

    private Set<Object> constantsBeside(Field field) throws IllegalAccessException {
        Set<Object> values = Collections.newSetFromMap(new IdentityHashMap<>());
        Set<Field> fields = new HashSet<>(seen.keySet());
        fields.addAll(FieldUse.constantsUsedBy(field.getDeclaringClass()).keySet());
        for (Field other : fields) {
            if (!other.equals(field)
                    && Modifier.isFinal(other.getModifiers())
                    && Initialization.isInitialized(other)
                    && other.trySetAccessible()) {
                values.add(other.get(null));
            }
        }
        return values;
    }

    private Blob.Copy read(StaticValue value) {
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
