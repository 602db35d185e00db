package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Notices when jshell has redefined a class whose class file dopar has already read and cached. Thread-safe. */
public final class ClassRedefinitions {
    private static final Map<Class<?>, byte[]> READ = new WeakHashMap<>();
    private static volatile boolean any;
    private static final AtomicInteger GENERATION = new AtomicInteger();

    private ClassRedefinitions() {}

    static void note(Class<?> type, byte[] classFile) {
        ClassLoader loader = type.getClassLoader();
        if (loader != null && loader.getClass().getName().startsWith("jdk.jshell.")) {
            synchronized (READ) {
                READ.putIfAbsent(type, classFile);
                any = true;
            }
        }
    }

    /** Empties every {@link ClassCache} if a class has changed. Returns a counter that rises with each change. */
    public static int check() {
        if (any) {
            synchronized (READ) {
                for (Class<?> type : new ArrayList<>(READ.keySet())) {
                    if (!Arrays.equals(READ.remove(type), ClassFiles.of(type))) {
                        ClassCache.clearAll();
                        GENERATION.incrementAndGet();
                    }
                }
            }
        }
        return GENERATION.get();
    }
}
