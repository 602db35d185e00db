package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Map;
import java.util.WeakHashMap;

/** Notices when jshell has put new code into a class that was already read. Thread-safe. */
public final class ClassRedefinitions {
    private static final Map<Class<?>, byte[]> READ = new WeakHashMap<>();
    private static volatile boolean any;
    private static volatile int generation;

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

    static int generation() {
        return generation;
    }

    /** Forgets what is known of the classes that have changed, and gives a number that grows when any has. */
    public static int check() {
        if (any) {
            synchronized (READ) {
                for (Class<?> type : new ArrayList<>(READ.keySet())) {
                    if (!Arrays.equals(READ.remove(type), ClassOrigin.bytes(type))) {
                        ClassSummary.forget(type);
                        generation = generation() + 1;
                    }
                }
            }
        }
        return generation;
    }
}
