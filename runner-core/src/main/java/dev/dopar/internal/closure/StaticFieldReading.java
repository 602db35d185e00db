package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.bytecode.StaticFieldUsage;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.protocol.StaticFieldValue.Watch;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.Log4jLoggers;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueWriter;
import java.io.Closeable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The program's current value of a static field that a task can reach, and how workers should treat it. */
record StaticFieldReading(Field field, Role role, @Nullable Object value, ReachableCode reach) {
    /** Reads the field and decides on its role. Returns null if workers need not be told about the field. */
    static @Nullable StaticFieldReading of(Field field, ReachableCode reach) {
        boolean isFinal = Modifier.isFinal(field.getModifiers());
        if (isFinal && Log4jLoggers.isLogger(field.getType())) {
            return null;
        }
        Supplier<@Nullable Object> read = read(field);
        Object value = read == null ? null : read.get();
        if (read == null) {
            return field.isEnumConstant() ? null : new StaticFieldReading(field, Role.UNREAD, null, reach);
        } else if (!isFinal || BuiltinType.isSimple(value)) {
            return new StaticFieldReading(field, Role.COPY, value, reach);
        } else if (field.isEnumConstant()) {
            return ((Object[]) requireNonNull(value)).length == 0
                    ? null
                    : new StaticFieldReading(field, Role.COPY, value, reach);
        }
        return ofFinal(field, requireNonNull(value), reach);
    }

    /** Reads a library's setting that the program may have changed. Returns null if it is unused or unreadable. */
    static @Nullable StaticFieldReading ofSetting(Field field, String setter, ReachableCode reach) {
        Supplier<@Nullable Object> read = ClassInitialization.isInitialized(field) ? read(field) : null;
        return read == null
                ? null
                : new StaticFieldReading(
                        field, Role.SETTING, StaticFieldValue.stateOf(field, read.get()) + "\n" + setter, reach);
    }

    /** Reads the field's value, or an enum constant's state. Returns null if that fails or could affect the program. */
    static @Nullable Supplier<@Nullable Object> read(Field field) {
        try {
            if (!ClassInitialization.mayRead(field)) {
                return null;
            }
            field.setAccessible(true);
            Object value = field.get(null);
            if (field.isEnumConstant()) {
                List<Object> state = new ArrayList<>();
                for (Field part : StaticFieldValue.mutableFieldsOf((Enum<?>) value)) {
                    state.add(part.get(value));
                }
                value = state.toArray();
            }
            return new AtomicReference<>(value)::get;
        } catch (IllegalAccessException | InaccessibleObjectException | LinkageError e) {
            // A class that cannot be initialized in the program fails on the worker too, if a task really needs it.
            return null;
        }
    }

    /** Reads a final field. A library object that the program never uses is not sent: each worker builds the same. */
    private static StaticFieldReading ofFinal(Field field, Object value, ReachableCode reach) {
        Role role = Role.COPY;
        if (value instanceof ThreadLocal<?> local) {
            // Read the ThreadLocal only if the program sets it, since get() would otherwise run its initializer.
            return reach.staticFieldUsage().configures(field, value.getClass())
                    ? new StaticFieldReading(field, Role.THREAD_VALUE, local.get(), reach)
                    : new StaticFieldReading(field, Role.OWN, value, reach);
        } else if (isLibraryObject(value, reach) || (value.getClass().isHidden() && !(value instanceof Serializable))) {
            StaticFieldUsage program = reach.staticFieldUsage();
            role = program.configures(field, value.getClass())
                    ? Role.COPY
                    : program.touches(field) ? Role.COPY_IF_POSSIBLE : Role.OWN;
        }
        return new StaticFieldReading(field, role, value, reach);
    }

    private static boolean isLibraryObject(Object value, ReachableCode reach) {
        Class<?> type = value.getClass();
        return !type.isArray()
                && !(value instanceof Collection || value instanceof Map || value instanceof Enum)
                && !ClassOrigin.isJdk(type)
                && !ClassOrigin.isUserClass(type, reach.userClass());
    }

    boolean isSent() {
        return role != Role.OWN && role != Role.UNREAD;
    }

    ValueWriter.Purpose purpose() {
        return isFinal() && role != Role.THREAD_VALUE
                ? ValueWriter.Purpose.FINAL_STATIC
                : ValueWriter.Purpose.OUTLIVES_JOB;
    }

    boolean isFinal() {
        return Modifier.isFinal(field.getModifiers());
    }

    /** Returns which changes by tasks to this field count as lost writes. */
    Watch watch() {
        boolean holdsValue = field.getType().isPrimitive() || field.getType() == String.class;
        if (role == Role.SETTING
                || ThreadLocal.class.isAssignableFrom(field.getType())
                || (isFinal()
                        && (holdsValue || !ClassOrigin.isUserClass(field.getDeclaringClass(), reach.userClass())))) {
            return Watch.NONE;
        } else if (field.getDeclaringClass().getName().endsWith("$")
                && reach.staticFieldUsage().isLazyVal(field)) {
            return Watch.NONE;
        } else if (value instanceof Number) {
            return Watch.ALL;
        }
        boolean startsEmpty = value == null && role == Role.COPY;
        if (reach.staticFieldUsage().observes(field)
                && !(startsEmpty && reach.staticFieldUsage().fillsLazily(field))) {
            return Watch.ALL;
        }
        // A field that starts as null, or is in a class that only tasks use, is presumably the tasks' own cache.
        return startsEmpty || (value == null && !isFinal() && !field.getType().isPrimitive())
                ? Watch.NONE
                : Watch.BUT_FOR_CACHES;
    }

    /** Returns whether the value that a worker builds may differ from the program's, which could not be sent. */
    boolean mayDifferOnWorkers(UnsendableException problem) {
        Object held = requireNonNull(value);
        StaticFieldUsage program = reach.staticFieldUsage();
        if (!isFinal() || role == Role.THREAD_VALUE || program.configures(field, held.getClass())) {
            return true;
        } else if (problem.depth() == 0) {
            // A new executor or client behaves the same, but a new stream or connection loses its position.
            boolean isService =
                    held instanceof Executor || held.getClass().getName().contains("HttpClient");
            return !problem.rebuildable() && !isService && (held instanceof Closeable || program.touches(field));
        }
        boolean fixed = held instanceof Comparator
                || held instanceof Record
                || held.getClass().getName().startsWith("java.util.ImmutableCollections");
        return role == Role.COPY && program.touches(field) && !(fixed && problem.rebuildable());
    }
}
