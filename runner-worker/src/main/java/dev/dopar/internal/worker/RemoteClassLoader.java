package dev.dopar.internal.worker;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.protocol.CodeSupplier;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.worker.logging.CaptureProvider;
import dev.dopar.internal.worker.logging.LoggingPatches;
import dev.dopar.internal.worker.logging.OutputCapture;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.security.CodeSigner;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The worker's counterpart of one of the program's class loaders. It takes the classes of the JDK, dopar and SLF4J from
 * the worker, and asks the program for all other classes and for resources.
 */
final class RemoteClassLoader extends ClassLoader implements OutputCapture.Program, ClassFiles.Source {
    static {
        registerAsParallelCapable();
    }

    final int id;
    /** The ids of the other loaders from which this one has taken classes. */
    final Set<Integer> delegates = ConcurrentHashMap.newKeySet();

    final ProgramSession session;
    private final Function<String, byte @Nullable []> bytesOf = new Function<>() {
        @Override
        public byte @Nullable [] apply(String name) {
            return classFile(name);
        }
    };
    private final Map<String, ProtectionDomain> domains = new ConcurrentHashMap<>();
    private final ServiceFileCache providers = new ServiceFileCache();

    /** The parent is never asked for a class. It is there so that ServiceLoader finds the JDK's own providers. */
    RemoteClassLoader(ProgramSession session, int id) {
        super(DelegatingSystemClassLoader.BUILT_IN);
        this.session = session;
        this.id = id;
    }

    /** Returns the program that started a thread, judging by its inherited context loader, or null if none did. */
    static @Nullable ProgramSession sessionOf(Thread thread) {
        return thread.getContextClassLoader() instanceof RemoteClassLoader loader ? loader.session : null;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        synchronized (getClassLoadingLock(name)) {
            Class<?> type = findLoadedClass(name);
            if (type == null && !LoggingPatches.isHook(name)) {
                type = findShared(name);
            }
            return type == null ? findClass(name) : type;
        }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        if (LoggingPatches.isHook(name)) {
            byte[] hook = ClassOrigin.doparClassFile(name);
            return defineClass(name, hook, 0, hook.length);
        }
        CodeSupplier.ClassFile file = fetch(name);
        if (file == null) {
            throw new ClassNotFoundException(name);
        } else if (file.loader() != id) {
            delegates.add(file.loader());
            return session.loaders.load(file.loader(), name);
        }
        setClassAssertionStatus(name, file.assertions());
        definePackageOf(name, file.versions());
        byte[] bytes = LoggingPatches.apply(name, file.guarded().length > 0 ? file.guarded() : file.bytes(), bytesOf);
        return defineClass(name, bytes, 0, bytes.length, domainOf(file.location()));
    }

    @Override
    public byte @Nullable [] classFile(String name) {
        CodeSupplier.ClassFile file = fetch(name);
        return file == null ? null : file.bytes();
    }

    @Override
    public ClassLoaderIds loaders() {
        return session.loaders;
    }

    @Override
    public @Nullable Integer setting(String key) {
        byte[] answer = session.ask(Reply.Topic.LEVEL, id, key);
        return answer.length == 0 ? null : new ByteInput(answer).readInt();
    }

    @Override
    public void initialize(Class<?> type) {
        session.ask(Reply.Topic.INITIALIZE, id, type.getName());
    }

    private CodeSupplier.@Nullable ClassFile fetch(String name) {
        return CodeSupplier.ClassFile.decode(session.ask(Reply.Topic.CLASS, id, name));
    }

    private void definePackageOf(String className, List<@Nullable String> versions) {
        String name = className.substring(0, Math.max(0, className.lastIndexOf('.')));
        try {
            if (!name.isEmpty() && getDefinedPackage(name) == null) {
                definePackage(
                        name,
                        versions.get(0),
                        versions.get(1),
                        versions.get(2),
                        versions.get(3),
                        versions.get(4),
                        versions.get(5),
                        null);
            }
        } catch (IllegalArgumentException e) {
            // Another thread has just defined it.
        }
    }

    @Override
    public @Nullable URL getResource(String name) {
        List<URL> found = urlsOf(name, ask(Reply.Topic.RESOURCE, name));
        return found.isEmpty() ? null : found.get(0);
    }

    @Override
    public Enumeration<URL> getResources(String name) {
        return Collections.enumeration(urlsOf(name, providers.get(name, () -> ask(Reply.Topic.RESOURCES, name))));
    }

    private static @Nullable Class<?> findShared(String name) {
        boolean ours = name.startsWith("dev.dopar.") || name.startsWith("org.slf4j.");
        try {
            Class<?> type =
                    (ours ? RemoteClassLoader.class.getClassLoader() : getPlatformClassLoader()).loadClass(name);
            if (name.startsWith("org.slf4j.")) {
                CaptureProvider.start();
            }
            DelegatingSystemClassLoader.noteUseOf(name);
            return !name.startsWith("dev.dopar.") || ClassOrigin.isDopar(type) ? type : null;
        } catch (ClassNotFoundException e) {
            return null;
        }
    }

    private ProtectionDomain domainOf(String location) {
        ProtectionDomain domain = domains.get(location);
        if (domain == null) {
            URL url = location.startsWith("file:") ? urlOf(location) : null;
            domain = new ProtectionDomain(new CodeSource(url, (CodeSigner[]) null), null, this, null);
            domains.put(location, domain);
        }
        return domain;
    }

    private List<CodeSupplier.Resource> ask(Reply.Topic topic, String name) {
        return CodeSupplier.Resource.decode(session.ask(topic, id, name));
    }

    private List<URL> urlsOf(String name, List<CodeSupplier.Resource> resources) {
        List<URL> urls = new ArrayList<>();
        for (CodeSupplier.Resource resource : resources) {
            URL url = resource.url().isEmpty()
                    ? inMemory(urls.size() + "/" + name, resource.content())
                    : urlOf(resource.url());
            if (url != null) {
                urls.add(url);
            }
        }
        return urls;
    }

    private static @Nullable URL urlOf(String text) {
        try {
            return new URL(text);
        } catch (MalformedURLException e) {
            return null;
        }
    }

    private @Nullable URL inMemory(String path, byte[] content) {
        try {
            return new URL("dopar", "", -1, "/" + id + "/" + path, new URLStreamHandler() {
                @Override
                protected URLConnection openConnection(URL url) {
                    return new URLConnection(url) {
                        @Override
                        public void connect() {}

                        @Override
                        public long getContentLengthLong() {
                            return content.length;
                        }

                        @Override
                        public InputStream getInputStream() {
                            return new ByteArrayInputStream(content);
                        }
                    };
                }
            });
        } catch (MalformedURLException e) {
            return null;
        }
    }
}
