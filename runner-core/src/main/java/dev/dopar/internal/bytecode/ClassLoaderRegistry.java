package dev.dopar.internal.bytecode;

import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** Numbers the program's class loaders. It holds them weakly, so that old code can be unloaded. Thread-safe. */
public final class ClassLoaderRegistry implements ClassLoaderIds {
    private final Map<ClassLoader, Integer> ids = new WeakHashMap<>();
    private final Map<Integer, WeakReference<ClassLoader>> loaders = new HashMap<>();
    private int lastId = SHARED;

    @Override
    public synchronized int idOf(@Nullable ClassLoader loader) {
        if (loader == null || loader == ClassLoader.getPlatformClassLoader()) {
            return SHARED;
        }
        Integer id = ids.get(loader);
        if (id == null) {
            loaders.keySet().retainAll(new HashSet<>(ids.values()));
            id = ++lastId;
            ids.put(loader, id);
            loaders.put(id, new WeakReference<>(loader));
        }
        return id;
    }

    @Override
    public synchronized ClassLoader loader(int id) throws ClassNotFoundException {
        if (id == SHARED) {
            return ClassLoaderRegistry.class.getClassLoader();
        }
        WeakReference<ClassLoader> reference = loaders.get(id);
        ClassLoader loader = reference == null ? null : reference.get();
        if (loader == null) {
            throw new ClassNotFoundException("its class loader has been unloaded from the program");
        }
        return loader;
    }
}
