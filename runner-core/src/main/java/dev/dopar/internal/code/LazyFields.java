package dev.dopar.internal.code;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collections;

/** Finds fields that only cache a derived value, such as a hash code or a view. Filling one changes nothing. */
public final class LazyFields {
    private LazyFields() {}

    /** True if every method that writes the field takes no argument, returns a value and first tests a field it sets. */
    public static boolean isLazy(Field field) {
        if (Modifier.isFinal(field.getModifiers())) {
            return false;
        }
        boolean filledLazily = false;
        for (MethodSummary method :
                ClassSummary.of(field.getDeclaringClass()).methods.values()) {
            if (method.name.equals("<init>") || !method.fieldsWritten.contains(field.getName())) {
                continue;
            }
            boolean isGetter = method.descriptor.startsWith("()") && !method.descriptor.endsWith("V");
            if (isGetter && !Collections.disjoint(method.fieldsTested, method.fieldsWritten)) {
                filledLazily = true;
            } else if (!filledBeside(method, field)) {
                return false;
            }
        }
        return filledLazily;
    }

    /** A setter that clears the cache also writes the field that it was derived from, and that write is seen. */
    private static boolean filledBeside(MethodSummary method, Field field) {
        return method.fieldsWritten.size() > 1 && !method.fieldsRead.contains(field.getName());
    }
}
