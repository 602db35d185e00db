package dev.dopar.internal.bytecode;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Numbers class loaders, so that the program and a worker mean the same class by a loader's id and a class name. */
public interface ClassLoaderIds {
    /** The id for the JDK's classes and dopar's own, which every process has. */
    int SHARED = 0;

    int idOf(@Nullable ClassLoader loader);

    ClassLoader loader(int id) throws ClassNotFoundException;

    default Class<?> load(int id, String name) throws ClassNotFoundException {
        return Class.forName(name, false, loader(id));
    }

    /** Returns whether this process reads values that the program sent, and so must keep their iteration order. */
    default boolean onWorker() {
        return false;
    }

    /** Returns whether the values come from an earlier run of the program, whose code may have been edited since. */
    default boolean isFromEarlierRun() {
        return false;
    }

    /** Returns the class to load for a {@link Class}, a {@link LambdaDescriptor} or a constant's {@link Field}. */
    static Class<?> classBehind(Object type) {
        return type instanceof LambdaDescriptor descriptor
                ? descriptor.host()
                : type instanceof Field constant ? constant.getDeclaringClass() : (Class<?>) type;
    }
}
