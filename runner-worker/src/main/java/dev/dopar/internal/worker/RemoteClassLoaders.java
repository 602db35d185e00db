package dev.dopar.internal.worker;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Mirrors a program's class loaders one for one, so that each version of its code has its own classes and statics. */
final class RemoteClassLoaders implements ClassLoaderIds {
    private static final int KEPT = 12;

    private final ProgramSession session;

    /** The loaders by id, with the least recently used first. */
    private final Map<Integer, RemoteClassLoader> loaders = new LinkedHashMap<>(16, 0.75f, true);

    RemoteClassLoaders(ProgramSession session) {
        this.session = session;
    }

    @Override
    public int idOf(@Nullable ClassLoader loader) {
        return loader instanceof RemoteClassLoader remote ? remote.id : SHARED;
    }

    @Override
    public ClassLoader loader(int id) {
        return id == SHARED ? RemoteClassLoaders.class.getClassLoader() : mirror(id);
    }

    synchronized RemoteClassLoader mirror(int id) {
        RemoteClassLoader loader = loaders.get(id);
        if (loader == null) {
            loader = new RemoteClassLoader(session, id);
            loaders.put(id, loader);
        }
        return loader;
    }

    @Override
    public boolean onWorker() {
        return true;
    }

    synchronized boolean hasTooMany() {
        return loaders.size() > KEPT;
    }

    /** Drops the least recently used loaders, except those in use and those that another delegates to. */
    synchronized void dropOld(Collection<Integer> inUse) {
        Set<Integer> needed = new HashSet<>(inUse);
        for (RemoteClassLoader loader : loaders.values()) {
            needed.addAll(loader.delegates);
        }
        for (Iterator<Integer> ids = loaders.keySet().iterator(); ids.hasNext() && loaders.size() > KEPT / 2; ) {
            if (!needed.contains(ids.next())) {
                ids.remove();
            }
        }
    }
}
