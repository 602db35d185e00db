package dev.dopar.internal.backend.spark;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Numbers class loaders for Spark. The loaders of the driver's class path share one id, since executors have that class
 * path too. Any other loader has its own id and is recreated on workers.
 */
public final class DriverClassLoaderIds implements ClassLoaderIds {
    static final int APPLICATION = Integer.MAX_VALUE;

    private final ClassLoaderIds others = new ClassLoaderRegistry();
    private final ClassLoader application;

    DriverClassLoaderIds(ClassLoader application) {
        this.application = application;
    }

    public static ClassLoader ofThisThread() {
        return Objects.requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), DriverClassLoaderIds.class.getClassLoader());
    }

    @Override
    public int idOf(@Nullable ClassLoader loader) {
        for (ClassLoader level = application; level != null; level = level.getParent()) {
            if (level == loader && level != ClassLoader.getPlatformClassLoader()) {
                return APPLICATION;
            }
        }
        return others.idOf(loader);
    }

    @Override
    public ClassLoader loader(int id) throws ClassNotFoundException {
        return id == APPLICATION ? application : others.loader(id);
    }
}
