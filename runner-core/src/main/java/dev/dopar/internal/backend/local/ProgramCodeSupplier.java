package dev.dopar.internal.backend.local;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.protocol.CodeSupplier;
import dev.dopar.internal.protocol.Message;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** The {@link CodeSupplier} that answers workers from this JVM's own class loaders and loggers. */
public final class ProgramCodeSupplier implements CodeSupplier {
    private final ClassLoaderIds loaders;
    private final LoggerSettings levels;
    private final Set<Class<?>> userClasses = Collections.newSetFromMap(new WeakHashMap<>());

    public ProgramCodeSupplier(ClassLoaderIds loaders, LoggerSettings levels) {
        this.loaders = loaders;
        this.levels = levels;
    }

    @Override
    public @Nullable ClassFile findClass(int loader, String name) {
        try {
            String guarded = StaticFieldGuards.ownerOf(name);
            Class<?> type = loaders.load(loader, guarded == null ? name : guarded);
            int definer = loaders.idOf(type.getClassLoader());
            if (definer != loader) {
                return ClassFile.definedBy(definer);
            } else if (guarded != null) {
                return ClassFile.guardOf(StaticFieldGuards.fieldOf(type, name), loader);
            }
            byte[] bytes = ClassFiles.of(type);
            if (bytes == null) {
                return null;
            }
            byte[] rewritten = isUserClass(type)
                    ? StaticFieldGuards.rewrite(type, bytes, this::isUserClass, new HashSet<>())
                    : Message.NO_BODY;
            return ClassFile.of(type, loader, ClassOrigin.location(type), bytes, rewritten);
        } catch (ClassNotFoundException | NoSuchFieldException | LinkageError e) {
            return null;
        }
    }

    @Override
    public synchronized void noteUserClass(Class<?> userClass) {
        userClasses.add(userClass);
    }

    private synchronized boolean isUserClass(Class<?> type) {
        return userClasses.stream().anyMatch(known -> ClassOrigin.isUserClass(type, known));
    }

    @Override
    public List<Resource> findResources(int loaderId, String name, boolean all) {
        List<Resource> resources = new ArrayList<>();
        try {
            ClassLoader loader = loaders.loader(loaderId);
            for (URL url :
                    all ? Collections.list(loader.getResources(name)) : Arrays.asList(loader.getResource(name))) {
                if (url != null) {
                    resources.add(
                            isPlainFile(url) ? new Resource(url.toString(), Message.NO_BODY) : read(url.openStream()));
                }
            }
            if (all || resources.isEmpty()) {
                ModuleResources.add(loader, name, resources);
            }
            InputStream onlyAsStream = resources.isEmpty() && !all ? loader.getResourceAsStream(name) : null;
            if (onlyAsStream != null) {
                resources.add(read(onlyAsStream));
            }
        } catch (ClassNotFoundException | IOException e) {
            // As for any class loader, what cannot be read is not found.
        }
        return resources;
    }

    @Override
    public int setting(String key) {
        return levels.ask(key);
    }

    @Override
    public void initialize(int loader, String name) {
        try {
            Class.forName(name, true, loaders.loader(loader));
        } catch (ClassNotFoundException | LinkageError e) {
            // The worker runs the same initializer, and its task reports the error.
        }
    }

    /**
     * Returns whether a worker can safely open the URL itself. An entry of a jar does not qualify, because the JVM
     * caches open jars and would serve an old one after a rebuild.
     */
    private static boolean isPlainFile(URL url) {
        return url.getProtocol().equals("file") || url.getProtocol().equals("jrt");
    }

    private static Resource read(InputStream stream) throws IOException {
        try (stream) {
            return new Resource("", stream.readAllBytes());
        }
    }
}
