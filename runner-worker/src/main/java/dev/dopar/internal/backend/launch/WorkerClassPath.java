package dev.dopar.internal.backend.launch;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.BundledLibraries;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.module.ModuleFinder;
import java.net.JarURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.slf4j.Logger;

/** Builds a worker's class path: dopar and its libraries. A worker asks the program for all other classes. */
public final class WorkerClassPath {
    static final String COPY_PREFIX = "nested-library-";

    private static final String SLF4J = "slf4j-api.bin";

    private WorkerClassPath() {}

    /** Returns the entries, after copying nested jars (Spring Boot) and jlinked modules into {@code directory}. */
    public static List<Path> find(Path directory) {
        Map<String, Path> entries = new LinkedHashMap<>();
        List<Class<?>> needed = new ArrayList<>(List.of(WorkerClassPath.class, Cluster.class));
        needed.addAll(BundledLibraries.oneClassOfEach());
        if (Logger.class.getResource("helpers/Reporter.class") == null) {
            entries.put(SLF4J, copyOfSlf4j(directory));
        } else {
            needed.add(Logger.class);
        }
        for (Class<?> type : needed) {
            CodeSource source = type.getProtectionDomain().getCodeSource();
            URL url = source == null ? null : source.getLocation();
            try {
                if (url == null) {
                    throw new IOException("its class loader does not say where it came from");
                } else if (!entries.containsKey(url.toString())) {
                    Path copy = directory.resolve(COPY_PREFIX + entries.size() + ".jar");
                    entries.put(url.toString(), url.getProtocol().equals("file") ? pathOf(url) : unpack(url, copy));
                }
            } catch (IOException e) {
                throw new IllegalStateException(
                        "Cannot find the jar of " + type.getName() + " for the workers: " + e.getMessage()
                                + ". Put dopar and its dependencies on the class path as ordinary jars.",
                        e);
            }
        }
        return new ArrayList<>(entries.values());
    }

    public static String join(List<Path> entries) {
        StringJoiner joined = new StringJoiner(File.pathSeparator);
        for (Path entry : entries) {
            joined.add(entry.toString());
        }
        return joined.toString();
    }

    /** Returns the option that limits a worker to the JDK's modules, if the runtime image holds the program too. */
    static List<String> moduleOptions() {
        if (!ClassOrigin.location(WorkerClassPath.class).startsWith("jrt:")) {
            return List.of();
        }
        return List.of(ModuleFinder.ofSystem().findAll().stream()
                .map(module -> module.descriptor().name())
                .filter(ClassOrigin::isJdkModule)
                .collect(Collectors.joining(",", "--limit-modules=", "")));
    }

    /** Unpacks our SLF4J, on which older code runs too. Before 2.0.10, a provider cannot be chosen quietly. */
    private static Path copyOfSlf4j(Path directory) {
        Path copy = directory.resolve(COPY_PREFIX + "slf4j.jar");
        try (InputStream in = requireNonNull(WorkerClassPath.class.getResourceAsStream(SLF4J))) {
            Files.copy(in, copy);
            return copy;
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "Cannot write " + copy + " (" + e + "). Set java.io.tmpdir to a directory with room.", e);
        }
    }

    private static Path pathOf(URL url) {
        try {
            return Path.of(url.toURI());
        } catch (URISyntaxException | IllegalArgumentException e) {
            // Some class loaders leave spaces unescaped.
            return Path.of(url.getPath());
        }
    }

    private static Path unpack(URL url, Path copy) throws IOException {
        try (ZipOutputStream out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(copy)))) {
            out.setLevel(Deflater.NO_COMPRESSION);
            if (url.getProtocol().equals("jrt")) {
                Path module = Path.of(URI.create("jrt:/")).getFileSystem().getPath("/modules", url.getPath());
                try (Stream<Path> files = Files.walk(module)) {
                    for (Path file : files.filter(Files::isRegularFile).toList()) {
                        out.putNextEntry(new ZipEntry(module.relativize(file).toString()));
                        Files.copy(file, out);
                    }
                }
            } else if (url.openConnection() instanceof JarURLConnection connection) {
                JarFile nested = connection.getJarFile();
                for (JarEntry entry : Collections.list(nested.entries())) {
                    out.putNextEntry(new ZipEntry(entry.getName()));
                    try (InputStream in = nested.getInputStream(entry)) {
                        in.transferTo(out);
                    }
                }
            } else {
                throw new IOException(url + " is not a file");
            }
        }
        return copy;
    }
}
