package dev.dopar.internal.worker;

import dev.dopar.internal.bytecode.JdkAccess;
import java.lang.reflect.Field;
import java.nio.charset.Charset;
import java.nio.file.spi.FileSystemProvider;
import java.sql.DriverManager;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.function.Predicate;
import javax.imageio.ImageIO;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the worker's system class loader with one that delegates to the running program's. The JDK finds service
 * providers through it, and the common pool's threads find all their classes. It is deliberately not a
 * {@link RemoteClassLoader}, so a JDK thread that has it as its context loader belongs to no program.
 */
final class DelegatingSystemClassLoader extends ClassLoader {
    static final ClassLoader BUILT_IN = getSystemClassLoader();

    /** Set once any program has loaded JDBC or ImageIO, which cache the providers that they find first. */
    private static volatile boolean usesDrivers;

    private static volatile boolean usesImages;
    private static @Nullable ClassLoader mirrored;
    private static boolean everSwitched;

    static {
        registerAsParallelCapable();
    }

    private DelegatingSystemClassLoader(ClassLoader mirror) {
        super(mirror);
    }

    static void noteUseOf(String jdkClass) {
        if (jdkClass.startsWith("java.sql.")) {
            usesDrivers = true;
        } else if (jdkClass.equals("javax.imageio.ImageIO")) {
            usesImages = true;
        }
    }

    /** Delegates to {@code mirror}, or to no program if null. Call on the task thread, with the job's loader set. */
    static void switchTo(@Nullable ClassLoader mirror) {
        if (mirror == mirrored) {
            return;
        }
        mirrored = mirror;
        ClassLoader loader = mirror == null ? BUILT_IN : new DelegatingSystemClassLoader(mirror);
        JdkAccess.setSystemLoader(loader);
        if (everSwitched) {
            handOverThreads(loader);
            forgetProviders();
        }
        everSwitched = true;
    }

    /** Removes the JDBC drivers of a program that has left, which would keep its classes loaded. */
    static void forgetDrivers(Predicate<ClassLoader> isGone) {
        if (usesDrivers
                && JdkAccess.getStatic(DriverManager.class, "registeredDrivers", CopyOnWriteArrayList.class)
                        instanceof List<?> registered) {
            registered.removeIf(entry -> isGone.test(driverIn(entry).getClass().getClassLoader()));
        }
    }

    private static Object driverIn(Object entry) {
        try {
            Field driver = entry.getClass().getDeclaredField("driver");
            return JdkAccess.tryOpen(driver) ? driver.get(entry) : entry;
        } catch (ReflectiveOperationException e) {
            return entry;
        }
    }

    private static void handOverThreads(ClassLoader loader) {
        ThreadGroup all = Thread.currentThread().getThreadGroup();
        while (all.getParent() != null) {
            all = all.getParent();
        }
        Thread[] threads = new Thread[2 * all.activeCount()];
        for (Thread thread : Arrays.copyOf(threads, all.enumerate(threads))) {
            ClassLoader own = thread.getContextClassLoader();
            try {
                if (own instanceof DelegatingSystemClassLoader
                        || (own == BUILT_IN && thread instanceof ForkJoinWorkerThread)) {
                    thread.setContextClassLoader(loader);
                }
            } catch (SecurityException e) {
                // Some of the JDK's threads accept only null.
                thread.setContextClassLoader(null);
            }
        }
    }

    private static void forgetProviders() {
        JdkAccess.setStatic(FileSystemProvider.class, "installedProviders", List.class, null);
        JdkAccess.setStatic(FileSystemProvider.class, "loadingProviders", boolean.class, false);
        JdkAccess.setStatic(Charset.class, "cache1", Object[].class, null);
        JdkAccess.setStatic(Charset.class, "cache2", Object[].class, null);
        if (usesDrivers) {
            JdkAccess.setStatic(DriverManager.class, "driversInitialized", boolean.class, false);
        }
        if (usesImages && mirrored != null) {
            ImageIO.scanForPlugins();
        }
    }
}
