package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassSummary;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Field;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Guesses which instance fields only cache a value that is derived from the others. */
final class LazyFields {
    private static final ClassCache<Map<String, Boolean>> KNOWN = ClassCache.of(type -> new ConcurrentHashMap<>());

    private static final ClassCache<Set<String>> WITH_DEFAULTS =
            ClassCache.of(type -> ClassSummary.of(type).methods.values().stream()
                    .filter(LazyFields::isFillingGetter)
                    .flatMap(method -> method.fieldsWritten.stream())
                    .collect(Collectors.toSet()));

    private LazyFields() {}

    /** Returns whether a method looks like a getter that fills a field when it finds that empty. */
    static boolean isFillingGetter(MethodSummary method) {
        return method.descriptor.startsWith("()")
                && !method.descriptor.endsWith("V")
                && method.fieldsAdvanced.isEmpty()
                && !isTestAndSet(method)
                && !Collections.disjoint(method.fieldsTested, method.fieldsWritten);
    }

    /** Returns whether a method only tells what a flag held, and sets it. */
    private static boolean isTestAndSet(MethodSummary method) {
        return method.descriptor.equals("()Z")
                && method.fieldsWritten.size() == 1
                && Collections.frequency(
                                method.fieldsRead,
                                method.fieldsWritten.iterator().next())
                        == 1
                && method.returned.stream().allMatch(value -> value.returnedBy == null);
    }

    /** Returns whether a getter gives the field a default, whatever else may set it. */
    static boolean hasDefault(Field field) {
        return WITH_DEFAULTS.get(field.getDeclaringClass()).contains(field.getName());
    }

    /** Returns whether a getter fills the field when it finds it empty, and nothing counts in it. */
    static boolean isLazy(Field field) {
        return KNOWN.get(field.getDeclaringClass()).computeIfAbsent(field.getName(), name -> looksLazy(field));
    }

    private static boolean looksLazy(Field field) {
        return FieldUsage.isSetByTestingGetter(field)
                && ClassSummary.of(field.getDeclaringClass()).methods.values().stream()
                        .noneMatch(method -> method.fieldsAdvanced.contains(field.getName())
                                || (method.fieldsWritten.contains(field.getName()) && isTestAndSet(method)));
    }
}
