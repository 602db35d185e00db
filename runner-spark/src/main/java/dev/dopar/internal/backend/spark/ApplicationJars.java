package dev.dopar.internal.backend.spark;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Enumeration;
import java.util.List;
import org.apache.spark.SparkFiles;
import org.jspecify.annotations.Nullable;

/**
 * Loads a batch's class path on an executor. Its jars come before Spark's own libraries, just as they come before the
 * command's libraries in a local batch.
 */
final class ApplicationJars extends URLClassLoader {
    private static final List<String> SHARED = List.of("dev.dopar.", "org.slf4j.");

    private ApplicationJars(URL[] jars, ClassLoader parent) {
        super(jars, parent);
    }

    /** Returns a loader for these jars, which Spark has distributed, or the Spark task's loader if there are none. */
    static ClassLoader of(List<String> names) {
        URL[] jars = new URL[names.size()];
        try {
            for (int i = 0; i < jars.length; i++) {
                jars[i] = new File(SparkFiles.get(names.get(i))).toURI().toURL();
            }
        } catch (MalformedURLException e) {
            throw new UncheckedIOException(e);
        }
        return names.isEmpty()
                ? DriverClassLoaderIds.ofThisThread()
                : new ApplicationJars(jars, DriverClassLoaderIds.ofThisThread());
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        String file = name.replace('.', '/') + ".class";
        if (SHARED.stream().anyMatch(name::startsWith)
                || findResource(file) == null
                || getPlatformClassLoader().getResource(file) != null) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded == null ? findClass(name) : loaded;
    }

    @Override
    public @Nullable URL getResource(String name) {
        URL own = findResource(name);
        return own == null ? super.getResource(name) : own;
    }

    /** Searches only these jars, so that a task does not find Spark's service providers. */
    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
        return findResources(name);
    }
}
