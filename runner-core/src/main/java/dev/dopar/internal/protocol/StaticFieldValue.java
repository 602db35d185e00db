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

/** What a worker is told about one static field. The same blob is reused for as long as the value is unchanged. */
public record StaticFieldValue(int loader, String owner, String field, Role role, Watch watch, Blob value) {
    /** What the blob holds. */
    public enum Role {
        /** The program's value. */
        COPY,
        /** The program's value, which the program has hardly changed. It is no error if it cannot be copied. */
        COPY_IF_POSSIBLE,
        /** Nothing, because the worker initializes its own value. */
        OWN,
        /** Nothing, because the field has not been read in the program. Its class must not be initialized early. */
        UNREAD,
        /** The calling thread's value in a ThreadLocal. */
        THREAD_VALUE,
        /** A library setting's {@link StaticFieldValue#stateOf state}, a line break, and the code that sets it. */
        SETTING
    }

    /** Which changes that tasks make to the field count as lost writes. */
    public enum Watch {
        NONE,
        /** All changes except those to maps and arrays, which are assumed to be caches. */
        BUT_FOR_CACHES,
        ALL
    }

    // The generated equals and hashCode would cost tens of milliseconds to link at start-up.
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

    /** Returns the field's name among the job's {@link SharedObjects}. */
    public String sharedName() {
        return "static " + owner + "." + field;
    }

    /** Returns a fingerprint of the field's value, which is the same in two processes if the values are. */
    public static String stateOf(Field field, @Nullable Object value) {
        Fingerprint state = new Fingerprinter(field.getDeclaringClass(), List.of()).of(value);
        return state.high() + " " + state.low();
    }

    /** Returns an enum constant's mutable fields. The constant is sent by name, so these hold the state to copy. */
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
