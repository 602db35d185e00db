package dev.dopar.internal.cli.program;

import dev.dopar.internal.backend.launch.WorkerClassPath;
import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.JdkAccess;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Loads the user's classes, from those compiled in memory and from a class path. The user's copy of a library takes
 * precedence over the command's, except for dopar, SLF4J and Logback, which the two must share.
 */
public final class ProgramClassLoader extends URLClassLoader {
    private static final List<String> SHARED = List.of("java.", "dev.dopar.", "org.slf4j.", "ch.qos.logback.");

    static {
        registerAsParallelCapable();
    }

    private final List<Path> classPath;
    private final Map<String, byte[]> compiled;

    public ProgramClassLoader(List<Path> classPath, Map<String, byte[]> compiled) {
        super(
                classPath.stream().map(ProgramClassLoader::urlOf).toArray(URL[]::new),
                ProgramClassLoader.class.getClassLoader());
        this.classPath = classPath;
        this.compiled = compiled;
        ClassFiles.noteCreated(this);
    }

    /** Splits a class path as {@code java} does, with {@code dir/*} for the jars in a directory. */
    public static List<Path> parse(String classPath) {
        List<Path> entries = new ArrayList<>();
        for (String entry : classPath.split(Pattern.quote(File.pathSeparator), -1)) {
            if (entry.endsWith("*")) {
                Path directory = Path.of(entry.substring(0, entry.length() - 1));
                try (Stream<Path> files = Files.list(directory)) {
                    files.filter(file -> file.toString().endsWith(".jar"))
                            .sorted()
                            .forEach(entries::add);
                } catch (IOException e) {
                    throw UsageException.cannot("list " + directory + ", which is on the class path", e);
                }
            } else if (!entry.isEmpty()) {
                entries.add(Path.of(entry));
            }
        }
        return entries;
    }

    /** Becomes the system and context loader, as under {@code java -cp}, so that the JDK finds its providers. */
    public void becomeClassPath() {
        Thread.currentThread().setContextClassLoader(this);
        JdkAccess.setSystemLoader(this);
        List<Path> entries = new ArrayList<>(classPath);
        entries.addAll(parse(System.getProperty("java.class.path")));
        System.setProperty("java.class.path", WorkerClassPath.join(entries));
    }

    public List<Path> classPath() {
        return classPath;
    }

    /** Loads a class without initializing it. */
    public Class<?> require(String name) {
        try {
            return Class.forName(name, false, this);
        } catch (ClassNotFoundException e) {
            throw new UsageException("Cannot find the class " + name + " in " + Arrays.toString(getURLs())
                    + ". Give its jar or directory with --classpath.");
        } catch (LinkageError e) {
            throw new UsageException("Cannot load the class " + name + ": " + e);
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            return isOwn(name) ? findClass(name) : super.loadClass(name, resolve);
        }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        byte[] bytes = compiled.get(name);
        return bytes == null ? super.findClass(name) : defineClass(name, bytes, 0, bytes.length);
    }

    @Override
    public @Nullable InputStream getResourceAsStream(String name) {
        byte[] bytes =
                name.endsWith(".class") ? compiled.get(name.replace('/', '.').replaceFirst("\\.class$", "")) : null;
        return bytes == null ? super.getResourceAsStream(name) : new ByteArrayInputStream(bytes);
    }

    @Override
    public @Nullable URL getResource(String name) {
        URL own = findResource(name);
        return own == null ? super.getResource(name) : own;
    }

    private boolean isOwn(String name) {
        String file = name.replace('.', '/') + ".class";
        return compiled.containsKey(name)
                || (SHARED.stream().noneMatch(name::startsWith)
                        && findResource(file) != null
                        && getPlatformClassLoader().getResource(file) == null);
    }

    public static URL urlOf(Path entry) {
        try {
            return entry.toUri().toURL();
        } catch (MalformedURLException e) {
            throw new UsageException("Cannot put " + entry + " on the class path: " + e.getMessage());
        }
    }
}
