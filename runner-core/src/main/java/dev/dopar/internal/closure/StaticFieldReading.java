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

/** A static field that a task can reach, as it is now, with what workers should make of it. */
record StaticFieldReading(Field field, Role role, @Nullable Object value, ReachableCode reach) {
    /** Null for a field that workers need not hear of. */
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

    /** A library's field that the program may have set; null if it has not been used. */
    static @Nullable StaticFieldReading ofSetting(Field field, String setter, ReachableCode reach) {
        Supplier<@Nullable Object> read = ClassInitialization.isInitialized(field) ? read(field) : null;
        return read == null
                ? null
                : new StaticFieldReading(
                        field, Role.SETTING, StaticFieldValue.stateOf(field, read.get()) + "\n" + setter, reach);
    }

    /** Gives its value, or an enum constant's state. Null if reading it might change what the program does. */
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
            // A class that cannot be initialized here fails on the worker too, if a task really needs it.
            return null;
        }
    }

    /** What only initializers and tasks use is still as each worker builds it, and may be large. */
    private static StaticFieldReading ofFinal(Field field, Object value, ReachableCode reach) {
        Role role = Role.COPY;
        if (value instanceof ThreadLocal<?> local) {
            // Asking for its value would otherwise run its initializer.
            return reach.program().configures(field, value.getClass())
                    ? new StaticFieldReading(field, Role.THREAD_VALUE, local.get(), reach)
                    : new StaticFieldReading(field, Role.OWN, value, reach);
        } else if (isLibrarys(value, reach) || (value.getClass().isHidden() && !(value instanceof Serializable))) {
            StaticFieldUsage program = reach.program();
            role = program.configures(field, value.getClass())
                    ? Role.COPY
                    : program.touches(field) ? Role.COPY_IF_POSSIBLE : Role.OWN;
        }
        return new StaticFieldReading(field, role, value, reach);
    }

    private static boolean isLibrarys(Object value, ReachableCode reach) {
        Class<?> type = value.getClass();
        return !type.isArray()
                && !(value instanceof Collection || value instanceof Map || value instanceof Enum)
                && !ClassOrigin.isJdk(type)
                && !ClassOrigin.isUsers(type, reach.anchor());
    }

    boolean isSent() {
        return role != Role.OWN && role != Role.UNREAD;
    }

    ValueWriter.Purpose purpose() {
        return isFinal() && role != Role.THREAD_VALUE ? ValueWriter.Purpose.FINAL_STATIC : ValueWriter.Purpose.LASTING;
    }

    boolean isFinal() {
        return Modifier.isFinal(field.getModifiers());
    }

    Watch watch() {
        boolean holdsValue = field.getType().isPrimitive() || field.getType() == String.class;
        if (role == Role.SETTING
                || ThreadLocal.class.isAssignableFrom(field.getType())
                || (isFinal() && (holdsValue || !ClassOrigin.isUsers(field.getDeclaringClass(), reach.anchor())))) {
            return Watch.NONE;
        } else if (field.getDeclaringClass().getName().endsWith("$")
                && reach.program().isLazyVal(field)) {
            return Watch.NONE;
        } else if (value instanceof Number) {
            return Watch.ALL;
        }
        boolean startsEmpty = value == null && role == Role.COPY;
        if (reach.program().observes(field) && !(startsEmpty && reach.program().fillsLazily(field))) {
            return Watch.ALL;
        }
        // What tasks keep to themselves in an empty field, or in one of a class that only they use, is a cache.
        return startsEmpty || (value == null && !isFinal() && !field.getType().isPrimitive())
                ? Watch.NONE
                : Watch.BUT_FOR_CACHES;
    }

    /** For a value that cannot be sent: whether the one that a worker builds may differ from it. */
    boolean mayDifferOnWorkers(UnsendableException problem) {
        Object held = requireNonNull(value);
        StaticFieldUsage program = reach.program();
        if (!isFinal() || role == Role.THREAD_VALUE || program.configures(field, held.getClass())) {
            return true;
        } else if (problem.depth() == 0) {
            // An executor or a client only does things; a stream or a connection also stands somewhere.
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
