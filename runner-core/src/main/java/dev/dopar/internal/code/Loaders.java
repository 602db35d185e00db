package dev.dopar.internal.code;

import org.jspecify.annotations.Nullable;

/** Numbers class loaders, so that both ends of a connection mean the same class by a number and a name. */
public interface Loaders {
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
}
