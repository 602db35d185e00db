package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.FinalFields;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a static field. A field of an enum is static in effect, since its constants are, and its value is an
 * array with an element for each constant. The field must have been made accessible.
 */
public final class StaticVariable {
    private StaticVariable() {}

    /** Returns whether the field can be read without running an initializer. */
    public static boolean isInitialized(Field field) {
        if (isOfEnum(field)) {
            for (Field constant : enumOf(field).getDeclaredFields()) {
                if (constant.isEnumConstant()) {
                    return ClassInitialization.isInitialized(constant);
                }
            }
            return false;
        }
        return ClassInitialization.isInitialized(field);
    }

    /** Initializes the field's class, unless this thread is already doing so. */
    static void initialize(Field field) throws ClassNotFoundException {
        Class<?> owner = isOfEnum(field) ? enumOf(field) : field.getDeclaringClass();
        Class.forName(owner.getName(), true, owner.getClassLoader());
    }

    public static boolean isOfEnum(Field field) {
        return !Modifier.isStatic(field.getModifiers());
    }

    public static Class<?> enumOf(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return owner.isEnum() ? owner : owner.getSuperclass();
    }

    public static @Nullable Object get(Field field) throws IllegalAccessException {
        if (!isOfEnum(field)) {
            return field.get(null);
        }
        Object[] constants = enumOf(field).getEnumConstants();
        Object[] values = new Object[constants.length];
        for (int i = 0; i < values.length; i++) {
            values[i] = field.getDeclaringClass().isInstance(constants[i]) ? field.get(constants[i]) : null;
        }
        return values;
    }

    static void set(Field field, @Nullable Object value) throws ReflectiveOperationException {
        if (isOfEnum(field)) {
            Object[] constants = enumOf(field).getEnumConstants();
            for (int i = 0; i < constants.length; i++) {
                if (field.getDeclaringClass().isInstance(constants[i])) {
                    field.set(constants[i], ((Object[]) requireNonNull(value))[i]);
                }
            }
        } else if (Modifier.isFinal(field.getModifiers())) {
            FinalFields.setterOf(field).set(null, value);
        } else {
            field.set(null, value);
        }
    }
}
