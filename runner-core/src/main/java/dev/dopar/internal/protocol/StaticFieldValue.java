package dev.dopar.internal.protocol;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.graph.Blob;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * What a worker is told about one static field. The same blob is reused for as long as the value is unchanged.
 *
 * @param name as {@link #nameOf} gives it
 * @param changes what becomes of the changes that tasks make to the value
 * @param isFirst whether no other value of the field has been sent before this one
 */
public record StaticFieldValue(String name, Role role, Changes changes, boolean isFirst, Blob value) {
    public static final String SHARED_PREFIX = "static ";

    /** What the blob holds. */
    public enum Role {
        /** The program's value. For a field of an enum, an array with its value in each constant. */
        COPY,
        /** The calling thread's value in a ThreadLocal. */
        THREAD_VALUE,
        /** Nothing, because the worker keeps its own value. */
        OWN,
        /** Nothing, because the program has not initialized the field's class. */
        UNINITIALIZED,
        /** No field, but a class whose initializer has had its effect on the values that are sent. */
        INITIALIZED_CLASS,
        /** No field's value, but an input that later inputs point into. */
        SHARED_INPUT
    }

    /** What a worker does with the changes that earlier tasks have made to a value. */
    public enum Changes {
        /** It may keep them, since the program cannot have undone them. */
        KEPT,
        /** It drops them, and with them what those tasks changed in other fields. The program may have emptied the field unseen. */
        DROPPED,
        /** It drops them alone. The value is a library's object that tasks only query, so they are that object's own caches. */
        DROPPED_ALONE
    }

    /** Returns the name by which both processes know a field: its loader's id, its class and its own name. */
    public static String nameOf(Field field, ClassLoaderIds loaders) {
        return nameOf(field.getDeclaringClass(), field.getName(), loaders);
    }

    public static String nameOf(Class<?> owner, String field, ClassLoaderIds loaders) {
        return owner.getName() + "." + field + "@" + loaders.idOf(owner.getClassLoader());
    }

    public static Field fieldNamed(String name, ClassLoaderIds loaders) throws ReflectiveOperationException {
        return ownerNamed(name, loaders)
                .getDeclaredField(name.substring(name.lastIndexOf('.') + 1, name.lastIndexOf('@')));
    }

    public static Class<?> ownerNamed(String name, ClassLoaderIds loaders) throws ClassNotFoundException {
        return loaders.load(
                Integer.parseInt(name.substring(name.lastIndexOf('@') + 1)), name.substring(0, name.lastIndexOf('.')));
    }

    public boolean hasValue() {
        return role != Role.OWN && role != Role.UNINITIALIZED && role != Role.INITIALIZED_CLASS;
    }

    /** Returns the value's name among the job's shared objects. */
    public String sharedName() {
        return SHARED_PREFIX + name;
    }

    // The generated equals and hashCode would cost tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof StaticFieldValue that
                && value == that.value
                && name.equals(that.name)
                && role == that.role
                && changes == that.changes;
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }
}
