package dev.dopar.internal.spark;

import dev.dopar.internal.code.LoaderRegistry;
import dev.dopar.internal.code.Loaders;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The driver's class path counts as one loader, which executors have too; any other loader is mirrored. */
public final class DriverLoaders implements Loaders {
    static final int APPLICATION = Integer.MAX_VALUE;

    private final Loaders others = new LoaderRegistry();
    private final ClassLoader application;

    DriverLoaders(ClassLoader application) {
        this.application = application;
    }

    public static ClassLoader ofThisThread() {
        return Objects.requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), DriverLoaders.class.getClassLoader());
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
