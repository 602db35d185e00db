package dev.dopar.internal.bytecode;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/**
 * Sets the final fields that reflection refuses: a record's components and static fields. That takes the JDK's internal
 * {@code Unsafe}, which dopar has in its own processes, and in a user's program only with {@link #FLAG}.
 */
public final class FinalFields {
    public static final String FLAG = "--add-opens java.base/jdk.internal.misc=ALL-UNNAMED";

    private static final @Nullable Object UNSAFE = findUnsafe();

    /** Sets one field. */
    public static final class Setter {
        private final Class<?> type;
        private final Method put;
        private final Object offset;
        private final @Nullable Object staticBase;

        private Setter(Field field) throws ReflectiveOperationException {
            type = field.getType();
            String name = type.isPrimitive() ? type.getName() : "reference";
            boolean isStatic = Modifier.isStatic(field.getModifiers());
            put = method(
                    "put" + Character.toUpperCase(name.charAt(0)) + name.substring(1),
                    Object.class,
                    long.class,
                    type.isPrimitive() ? type : Object.class);
            offset = method(isStatic ? "staticFieldOffset" : "objectFieldOffset", Field.class)
                    .invoke(UNSAFE, field);
            staticBase = isStatic ? method("staticFieldBase", Field.class).invoke(UNSAFE, field) : null;
        }

        /** Sets the field of {@code owner}, which is ignored for a static field. */
        public void set(@Nullable Object owner, @Nullable Object value) throws ReflectiveOperationException {
            // Unsafe checks no type, and a wrong one would crash the JVM.
            put.invoke(
                    UNSAFE,
                    staticBase == null ? owner : staticBase,
                    offset,
                    type.isPrimitive() ? value : type.cast(value));
        }
    }

    private FinalFields() {}

    public static boolean canBeSet() {
        return UNSAFE != null;
    }

    public static Setter setterOf(Field field) throws ReflectiveOperationException {
        return new Setter(field);
    }

    /** Asks the same {@code Unsafe} whether a class is initialized. Call it only if final fields {@link #canBeSet}. */
    static boolean isInitialized(Class<?> type) throws ReflectiveOperationException {
        return !(Boolean) method("shouldBeInitialized", Class.class).invoke(UNSAFE, type);
    }

    private static Method method(String name, Class<?>... parameters) throws ReflectiveOperationException {
        Method method = Class.forName("jdk.internal.misc.Unsafe").getMethod(name, parameters);
        if (!JdkAccess.tryOpen(method)) {
            throw new IllegalAccessException("This JVM does not let dopar set final fields. Start it with " + FLAG);
        }
        return method;
    }

    private static @Nullable Object findUnsafe() {
        try {
            return method("getUnsafe").invoke(null);
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }
}
