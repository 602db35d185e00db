package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** The program's current value of a static field that a task can reach. Reading it runs no initializer. */
public record StaticFieldReading(
        Field field, Role role, @Nullable Object value) {
    static StaticFieldReading of(Field field, Closure closure, ReachableCode reach) {
        if (closure.excludes(field) || !field.trySetAccessible()) {
            return new StaticFieldReading(field, Role.OWN, null);
        } else if (!StaticVariable.isInitialized(field)) {
            return new StaticFieldReading(field, Role.UNINITIALIZED, null);
        }
        Object value;
        try {
            value = StaticVariable.get(field);
        } catch (IllegalAccessException | LinkageError e) {
            // A class that cannot be initialized in the program fails on the worker too, if a task really needs it.
            return new StaticFieldReading(field, Role.OWN, null);
        }
        if (!(value instanceof ThreadLocal<?> local) || !StaticFieldGuards.isStaticFinal(field)) {
            return new StaticFieldReading(field, Role.COPY, value);
        }
        // Any other kind has an initializer, which get() would run although only tasks need the value.
        boolean isPlain = local.getClass() == ThreadLocal.class || local.getClass() == InheritableThreadLocal.class;
        return isPlain || reach.programCode().mayUse(field)
                ? new StaticFieldReading(field, Role.THREAD_VALUE, local.get())
                : new StaticFieldReading(field, Role.OWN, null);
    }

    public boolean hasValue() {
        return role == Role.COPY || role == Role.THREAD_VALUE;
    }

    ValueWriter.Purpose purpose() {
        return role == Role.COPY && StaticFieldGuards.isStaticFinal(field)
                ? ValueWriter.Purpose.FINAL_STATIC
                : ValueWriter.Purpose.OUTLIVES_JOB;
    }
}
