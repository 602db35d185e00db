package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.util.ClassCache;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the program's Log4j 2 and Log4j 1 implementations, ignoring mere bridges, and creates adapters for them.
 * dopar's class loader may not see Log4j, so each adapter is defined in a child of the library's loader.
 */
public final class Log4jLibraries {
    private static final String VERSION_2 = "org.apache.logging.log4j.core.Logger";
    private static final String VERSION_1 = "org.apache.log4j.Category";
    private static final String ADAPTERS = "dev.dopar.internal.logging.log4j.";

    private static final ClassCache<Optional<LoggingAdapter>> ADAPTER_BY_LIBRARY = ClassCache.of(library -> {
        boolean isVersion2 = library.getName().equals(VERSION_2);
        if (!isVersion2 && isBridge(ClassFiles.of(library))) {
            return Optional.empty();
        }
        return Optional.of(new AdapterLoader(library).create(isVersion2 ? "Log4j2Adapter" : "Log4j1Adapter"));
    });

    private static final Map<@Nullable ClassLoader, Found> FOUND = new WeakHashMap<>();
    private static volatile @Nullable Found lastAsked;
    private static volatile @Nullable Found inUse;

    /** The libraries that one class loader sees. All references are weak, so that a plugin can be unloaded. */
    private record Found(WeakReference<@Nullable ClassLoader> loader, Map<Via, WeakReference<Class<?>>> libraries) {
        @Nullable
        LoggingAdapter adapter(Via api) {
            WeakReference<Class<?>> reference = libraries.get(api);
            Class<?> library = reference == null ? null : reference.get();
            return library == null ? null : ADAPTER_BY_LIBRARY.get(library).orElse(null);
        }
    }

    private Log4jLibraries() {}

    /** Returns whether this class file of Log4j 1's {@code Category} is a bridge to another library, or is null. */
    public static boolean isBridge(byte @Nullable [] category) {
        String text = category == null ? "org/slf4j/" : new String(category, ISO_8859_1);
        return text.contains("org/slf4j/") || text.contains("org/apache/logging/");
    }

    /** Returns the loader of the latest job that saw a Log4j, or null. Log4j 2 keeps a context for each loader. */
    public static @Nullable ClassLoader programLoader() {
        Found found = inUse;
        return found == null ? null : found.loader().get();
    }

    /** Returns adapters for the Log4j versions that a loader sees. If there are any, {@link #find} then uses them. */
    static List<LoggingAdapter> visibleTo(@Nullable ClassLoader loader) {
        Found found = lastAsked;
        if (found == null || found.loader().get() != loader) {
            found = search(loader);
            lastAsked = found;
        }
        if (found.libraries().isEmpty()) {
            return List.of();
        }
        inUse = found;
        return found.libraries().keySet().stream()
                .map(found::adapter)
                .filter(Objects::nonNull)
                .toList();
    }

    static @Nullable LoggingAdapter find(Via api) {
        Found found = inUse;
        return found == null ? null : found.adapter(api);
    }

    private static Found search(@Nullable ClassLoader loader) {
        synchronized (FOUND) {
            Found known = FOUND.get(loader);
            if (known != null) {
                return known;
            }
        }
        Map<Via, WeakReference<Class<?>>> libraries = new HashMap<>();
        for (Via api : List.of(Via.LOG4J2, Via.LOG4J1)) {
            try {
                libraries.put(
                        api,
                        new WeakReference<>(Class.forName(api == Via.LOG4J2 ? VERSION_2 : VERSION_1, false, loader)));
            } catch (ClassNotFoundException | LinkageError e) {
                // The program does not have this version.
            }
        }
        Found found = new Found(new WeakReference<>(loader), libraries);
        synchronized (FOUND) {
            FOUND.put(loader, found);
        }
        return found;
    }

    private static final class AdapterLoader extends ClassLoader {
        AdapterLoader(Class<?> library) {
            super(library.getClassLoader());
            for (Class<?> used : List.of(LoggingAdapter.class, ClassLoaderIds.class)) {
                Log4jLibraries.class.getModule().addExports(used.getPackageName(), getUnnamedModule());
            }
        }

        LoggingAdapter create(String name) {
            try {
                return (LoggingAdapter)
                        loadClass(ADAPTERS + name).getConstructor().newInstance();
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException("Cannot adapt to the program's " + name, e);
            }
        }

        @Override
        protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            ClassLoader ours = Log4jLibraries.class.getClassLoader();
            if (!name.startsWith(ADAPTERS)) {
                boolean shared = name.startsWith("dev.dopar.") || name.startsWith("org.slf4j.");
                return shared ? ours.loadClass(name) : super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            byte[] bytes = loaded == null ? ClassOrigin.doparClassFile(name) : new byte[0];
            return loaded == null ? defineClass(name, bytes, 0, bytes.length) : loaded;
        }
    }
}
