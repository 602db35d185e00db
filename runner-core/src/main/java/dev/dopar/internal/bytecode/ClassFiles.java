package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.util.ClassCache;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * Finds the bytes of the class that this JVM runs. The JVM does not give them back, and a build may have replaced the
 * file since. So a class in a directory is read only once, a jar is kept open, and a file that had already been replaced
 * by then is refused. Thread-safe.
 */
public final class ClassFiles {
    private static final ClassCache<Optional<byte[]>> IN_DIRECTORIES = ClassCache.of(ClassFiles::readFromDirectory);
    private static final Map<ClassLoader, Loader> LOADERS = new WeakHashMap<>();

    /** A class loader that knows the bytes of its classes, as a worker's does. */
    public interface Source {
        byte @Nullable [] classFile(String name);
    }

    /** Thrown if a class's file may no longer hold the code that the program runs. */
    public static final class Replaced extends IllegalStateException {
        private static final long serialVersionUID = 1;

        Replaced(String file) {
            super(file
                    + " has been replaced, or deleted, since the program started, so workers would run other code than it does."
                    + " Start the program again. To go on building meanwhile, run it from a copy of its classes.");
        }
    }

    /** A time at which a class loader already existed, its open jars, and the class files from before then that were read. */
    private record Loader(long sinceMillis, Map<Path, JarFile> jars, List<byte[]> olderClasses) {}

    private ClassFiles() {}

    /** Returns the class file, or null if there is none, as for a class that was generated in memory. */
    public static byte @Nullable [] of(Class<?> type) {
        if (type.getClassLoader() instanceof Source source) {
            return type.isHidden() || type.isArray() ? null : source.classFile(type.getName());
        }
        Path origin = originOf(type);
        try {
            if (origin == null) {
                return readAsResource(type);
            }
            JarFile jar = jarOf(type.getClassLoader(), origin);
            if (jar == null) {
                return IN_DIRECTORIES.get(type).orElse(null);
            }
            JarEntry entry = jar.getJarEntry(pathOf(type));
            return entry == null ? readAsResource(type) : readAll(jar.getInputStream(entry));
        } catch (ZipException | EOFException e) {
            // The jar has been overwritten in place.
            throw new Replaced(String.valueOf(origin));
        } catch (IOException e) {
            return null;
        }
    }

    /** Notes that a loader exists from now on. Otherwise its files are trusted until dopar first reads one. */
    public static void noteCreated(ClassLoader loader) {
        stateOf(loader);
    }

    private static byte @Nullable [] readAsResource(Class<?> type) throws IOException {
        InputStream in = type.getResourceAsStream("/" + pathOf(type));
        byte[] classFile = in == null ? null : readAll(in);
        if (classFile != null) {
            ClassRedefinitions.note(type, classFile);
        }
        return classFile;
    }

    private static Optional<byte[]> readFromDirectory(Class<?> type) {
        try {
            Path origin = originOf(type);
            Path file = origin == null ? null : origin.resolve(pathOf(type));
            if (origin != null && !Files.exists(origin) && !(type.getClassLoader() instanceof URLClassLoader)) {
                throw new Replaced(origin.toString());
            } else if (file == null || !Files.exists(file)) {
                return Optional.ofNullable(readAsResource(type));
            }
            byte[] classFile = readAll(new FileInputStream(file.toFile()));
            Loader loader = stateOf(type.getClassLoader());
            if (!isNewer(type.getClassLoader(), file)) {
                loader.olderClasses().add(classFile);
            } else if (existedBefore(type, requireNonNull(origin), loader)) {
                throw new Replaced(file.toString());
            }
            return Optional.of(classFile);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** Returns the jar as it was when it was first opened for this loader, or null if {@code origin} is no jar. */
    private static synchronized @Nullable JarFile jarOf(ClassLoader loader, Path origin) throws IOException {
        Map<Path, JarFile> jars = stateOf(loader).jars();
        if (!jars.containsKey(origin) && Files.isRegularFile(origin)) {
            if (isNewer(loader, origin)) {
                throw new Replaced(origin.toString());
            }
            jars.put(origin, new JarFile(origin.toFile(), false, ZipFile.OPEN_READ, JarFile.runtimeVersion()));
        }
        return jars.get(origin);
    }

    private static synchronized Loader stateOf(ClassLoader loader) {
        Loader state = LOADERS.get(loader);
        if (state == null) {
            boolean isClassPath = !(loader instanceof URLClassLoader);
            state = new Loader(
                    isClassPath ? startOfJvm() : System.currentTimeMillis(),
                    new HashMap<>(),
                    new CopyOnWriteArrayList<>());
            LOADERS.put(loader, state);
        }
        return state;
    }

    /** Other subclasses of URLClassLoader are exempt, since an interactive shell replaces class files as it goes. */
    private static boolean isNewer(ClassLoader loader, Path file) throws IOException {
        if (loader instanceof URLClassLoader
                && loader.getClass() != URLClassLoader.class
                && !ClassOrigin.isDopar(loader.getClass())) {
            return false;
        }
        // A file that is moved into place keeps its modification time, but not its change time.
        boolean isUnix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
        long changed = ((FileTime) Files.getAttribute(file, isUnix ? "unix:ctime" : "lastModifiedTime")).toMillis();
        return changed > stateOf(loader).sinceMillis() && changed <= System.currentTimeMillis();
    }

    /**
     * Tells a replaced class from one that the program has generated. It is the main class, or an older class names it. The search
     * starts from the classes that were read and those on the stack, and goes on through the class's directory.
     */
    private static boolean existedBefore(Class<?> type, Path directory, Loader loader) throws IOException {
        String main = System.getProperty("sun.java.command", "").split(" ", 2)[0];
        Class<?> mainClass = ClassHierarchy.resolveOutsideJdk(type, main);
        if (mainClass != null && mainClass != type) {
            // If the whole program has been compiled again, this throws.
            of(mainClass);
        }
        Deque<String> toRead = new ArrayDeque<>();
        StackWalker.getInstance().forEach(frame -> toRead.add(frame.getClassName()));
        toRead.removeIf(type.getName()::equals);
        loader.olderClasses().forEach(older -> toRead.addAll(ClassOrigin.mentionedIn(older)));
        for (Set<String> seen = new HashSet<>(); !toRead.isEmpty(); ) {
            String name = toRead.poll();
            File file = new File(directory.toFile(), name.replace('.', '/') + ".class");
            if (name.equals(type.getName())) {
                return true;
            } else if (seen.add(name) && file.isFile() && !isNewer(type.getClassLoader(), file.toPath())) {
                toRead.addAll(ClassOrigin.mentionedIn(readAll(new FileInputStream(file))));
            }
        }
        return mainClass == type;
    }

    private static long startOfJvm() {
        try {
            return ManagementFactory.getRuntimeMXBean().getStartTime();
        } catch (LinkageError e) {
            // The runtime image lacks java.management.
            return System.currentTimeMillis();
        }
    }

    /** Returns the directory or jar from which one of the JDK's kinds of class loader took a class, or else null. */
    private static @Nullable Path originOf(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        boolean readsFiles = loader == ClassLoader.getSystemClassLoader() || loader instanceof URLClassLoader;
        String location =
                readsFiles && !type.isHidden() && !ClassOrigin.isDopar(type) ? ClassOrigin.location(type) : "";
        try {
            return location.startsWith("file:") ? new File(new URI(location)).toPath() : null;
        } catch (URISyntaxException | IllegalArgumentException e) {
            return null;
        }
    }

    private static String pathOf(Class<?> type) {
        return type.getName().replace('.', '/') + ".class";
    }

    private static byte[] readAll(InputStream stream) throws IOException {
        try (stream) {
            return stream.readAllBytes();
        }
    }
}
