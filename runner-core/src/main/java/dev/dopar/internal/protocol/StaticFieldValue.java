package dev.dopar.internal.protocol;

import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a worker is told about a static field. While the value stays the same, so does the blob. */
public record StaticFieldValue(int loader, String owner, String field, Role role, Watch watch, Blob value) {
    /** What the blob holds. */
    public enum Role {
        /** The program's value. */
        COPY,
        /** The same, but the program has hardly changed it, so it is no matter if the worker's cannot be made alike. */
        COPY_IF_POSSIBLE,
        /** Nothing: the worker builds its own. */
        OWN,
        /** The same, for a field that the program has not read, whose class must not be initialized early. */
        UNREAD,
        /** The calling thread's value in a ThreadLocal. */
        THREAD_VALUE,
        /** For a library's setting: its {@link StaticFieldValue#stateOf state}, a line break, and the code that sets it. */
        SETTING
    }

    /** Which of the tasks' changes to it are lost writes. */
    public enum Watch {
        NONE,
        /** All but those to maps and arrays, which are taken for remembered results. */
        BUT_FOR_CACHES,
        ALL
    }

    // Written out because the generated ones cost tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof StaticFieldValue that
                && value == that.value
                && role == that.role
                && watch == that.watch;
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }

    /** Its name among the job's {@link SharedObjects}. */
    public String sharedName() {
        return "static " + owner + "." + field;
    }

    /** The same text in two processes if the field holds the same in both. */
    public static String stateOf(Field field, @Nullable Object value) {
        Fingerprint state = new Fingerprinter(field.getDeclaringClass(), List.of()).of(value);
        return state.high() + " " + state.low();
    }

    /** An enum constant travels by name, so what stands for its static field is the state of these. */
    public static List<Field> mutableFieldsOf(Enum<?> constant) {
        List<Field> mutable = new ArrayList<>();
        for (Field field : constant.getDeclaringClass().getDeclaredFields()) {
            int modifiers = field.getModifiers();
            boolean container =
                    Collection.class.isAssignableFrom(field.getType()) || Map.class.isAssignableFrom(field.getType());
            if ((modifiers & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                    && (container || !Modifier.isFinal(modifiers))
                    && field.trySetAccessible()) {
                mutable.add(field);
            }
        }
        return mutable;
    }
}
