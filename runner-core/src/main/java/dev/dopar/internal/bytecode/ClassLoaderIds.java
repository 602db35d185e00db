package dev.dopar.internal.bytecode;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Numbers class loaders, so that both ends of a connection mean the same class by a number and a name. */
public interface ClassLoaderIds {
    /** Stands for the JDK's classes and dopar's own. */
    int SHARED = 0;

    int idOf(@Nullable ClassLoader loader);

    ClassLoader loader(int id) throws ClassNotFoundException;

    default Class<?> load(int id, String name) throws ClassNotFoundException {
        return Class.forName(name, false, loader(id));
    }

    /** Whether values read here come from the program's JVM, whose hash order they must keep. */
    default boolean onWorker() {
        return false;
    }

    /** Whether values read here were written by an earlier run, whose code may have been edited since. */
    default boolean isFromEarlierRun() {
        return false;
    }

    /** The class that must be loaded for a {@link Class}, a {@link LambdaDescriptor} or a constant's {@link Field}. */
    static Class<?> classBehind(Object type) {
        return type instanceof LambdaDescriptor form
                ? form.host()
                : type instanceof Field constant ? constant.getDeclaringClass() : (Class<?>) type;
    }
}
