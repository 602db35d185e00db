package dev.dopar.internal.util;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/**
 * A value that is computed once for each class, and that does not keep the class from being unloaded. Unlike a plain
 * {@link ClassValue}, it is forgotten when a class is redefined. Keep a cache in a static field. Thread-safe.
 */
public final class ClassCache<V> {
    private static final List<ClassCache<?>> ALL = new CopyOnWriteArrayList<>();

    private final Function<Class<?>, V> compute;
    private volatile Values values = new Values();

    private ClassCache(Function<Class<?>, V> compute) {
        this.compute = compute;
    }

    public static <V> ClassCache<V> of(Function<Class<?>, V> compute) {
        ClassCache<V> cache = new ClassCache<>(compute);
        ALL.add(cache);
        return cache;
    }

    /** Empties every cache, since what is known of one class may rest on the code of another. */
    public static void clearAll() {
        ALL.forEach(ClassCache::clear);
    }

    public V get(Class<?> type) {
        return values.get(type);
    }

    private void clear() {
        values = new Values();
    }

    private final class Values extends ClassValue<V> {
        @Override
        protected V computeValue(Class<?> type) {
            return compute.apply(type);
        }
    }
}
