package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Warns when the program has changed a library's static field, which is not sent. The program fingerprints each field that
 * its code seems to set, and a worker compares those with its own.
 */
public final class LibrarySettings {
    private LibrarySettings() {}

    /** Returns, by each field's name, its state, a line break and the code that sets it. */
    static Map<String, String> ofProgram(ReachableCode reach, Closure closure, ClassLoaderIds loaders) {
        Map<String, String> settings = new HashMap<>(0);
        Map<Field, String> setters = reach.libraries().isEmpty()
                ? Map.of()
                : TaskIntent.of(reach).usage().librarySettings();
        for (Map.Entry<Field, String> setter : setters.entrySet()) {
            Field field = setter.getKey();
            String state = closure.excludes(field) || !ClassInitialization.isInitialized(field) ? null : stateOf(field);
            if (state != null) {
                settings.put(StaticFieldValue.nameOf(field, loaders), state + "\n" + setter.getValue());
            }
        }
        return settings;
    }

    /** Compares a worker's settings. Call it once the task's class is initialized, which may make the same ones. */
    public static void check(Map<String, String> settings, ClassLoaderIds loaders, WatchedJob job)
            throws ReflectiveOperationException {
        for (Map.Entry<String, String> setting : settings.entrySet()) {
            String[] stateAndSetter = setting.getValue().split("\n", 2);
            String own = stateOf(StaticFieldValue.fieldNamed(setting.getKey(), loaders));
            if (own != null && !own.equals(stateAndSetter[0])) {
                job.warn(
                        "setting " + stateAndSetter[1],
                        "The program changes a library's global setting through " + stateAndSetter[1]
                                + ", and tasks use that library, but each worker has its own settings."
                                + " Make the same change in cluster.everywhere(...).");
            }
        }
    }

    private static @Nullable String stateOf(Field field) {
        try {
            field.setAccessible(true);
            Fingerprint state = Fingerprinter.ofContent(field.get(null), field.getDeclaringClass());
            return state.high() + " " + state.low();
        } catch (IllegalAccessException | InaccessibleObjectException | LinkageError e) {
            return null;
        }
    }
}
