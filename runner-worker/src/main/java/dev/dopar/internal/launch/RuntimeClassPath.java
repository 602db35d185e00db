package dev.dopar.internal.launch;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.minlog.Log;
import com.esotericsoftware.reflectasm.FieldAccess;
import dev.dopar.Cluster;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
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
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objenesis.Objenesis;
import org.slf4j.Logger;

/** The class path of a worker: dopar and what it needs. The application's classes are asked for on demand. */
public final class RuntimeClassPath {
    static final String COPY_PREFIX = "nested-library-";

    private RuntimeClassPath() {}

    /** Jars nested in another, as in Spring Boot's, are copied into {@code directory}. */
    public static List<Path> find(Path directory) {
        Map<String, Path> entries = new LinkedHashMap<>();
        for (Class<?> type : List.of(
                RuntimeClassPath.class,
                Cluster.class,
                Logger.class,
                Kryo.class,
                Log.class,
                FieldAccess.class,
                Objenesis.class,
                ClassReader.class)) {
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

    private static Path pathOf(URL url) {
        try {
            return Path.of(url.toURI());
        } catch (URISyntaxException | IllegalArgumentException e) {
            // Some class loaders leave spaces unescaped.
            return Path.of(url.getPath());
        }
    }

    private static Path unpack(URL url, Path copy) throws IOException {
        if (!(url.openConnection() instanceof JarURLConnection connection)) {
            throw new IOException(url + " is not a file");
        }
        JarFile nested = connection.getJarFile();
        try (ZipOutputStream out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(copy)))) {
            out.setLevel(Deflater.NO_COMPRESSION);
            for (JarEntry entry : Collections.list(nested.entries())) {
                out.putNextEntry(new ZipEntry(entry.getName()));
                try (InputStream in = nested.getInputStream(entry)) {
                    in.transferTo(out);
                }
            }
        }
        return copy;
    }
}
