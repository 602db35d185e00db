package dev.dopar.internal.cli.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.WindowsCommandLine;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Caches the classes of a source file on disk, since the compiler takes longer to start than a short program takes to
 * run. An entry records all its inputs, and is used only if they are unchanged. Any failure is a cache miss.
 */
final class CompilationCache {
    private static final int KEPT_FILES = 200;

    /**
     * The result of one compilation.
     *
     * @param own the names of the classes that the file itself declares
     * @param searchedPaths the jars and source directories that the compiler searched, each with its earlier
     *     {@link #stampOfSearchedPath}
     */
    record Entry(Map<String, byte[]> classes, List<String> own, Map<Path, String> searchedPaths) {}

    private final Path file;

    /** The inputs of the compilation, or null if the class path has a directory, whose changes would go unseen. */
    private final byte @Nullable [] key;

    CompilationCache(Path source, CharSequence text, List<Path> classPath) {
        String name = source.toAbsolutePath().toString();
        file = DoparHome.path().resolve("compiled").resolve(Integer.toHexString(name.hashCode()));
        StringBuilder facts =
                new StringBuilder(name).append(System.getProperty("java.home")).append(Runtime.version());
        // The entry's stamps are not enough: the compiler skips a link to an earlier class path entry, and a file that
        // is not an archive.
        boolean allJars = true;
        for (Path entry : classPath) {
            allJars &= entry.toFile().isFile();
            facts.append(stampOf(entry));
        }

        key = allJars ? facts.append(text).toString().getBytes(UTF_8) : null;
    }

    /** Returns a text that changes when the jar, or a source in the directory, is added, removed or written. */
    static String stampOfSearchedPath(Path place) {
        return place.toFile().isDirectory() ? stampOfSources(place) : stampOf(place);
    }

    /** Returns the stamp of a class path entry. A directory's never matches, since its classes are not checked. */
    static String stampOfLibrary(Path entry) {
        return entry.toFile().isDirectory() ? "unknown" : stampOf(entry);
    }

    private static String stampOfSources(Path directory) {
        StringBuilder stamp = new StringBuilder();
        for (String name : new TreeSet<>(
                List.of(Objects.requireNonNullElse(directory.toFile().list(), new String[0])))) {
            stamp.append(name.endsWith(".java") ? stampOf(directory.resolve(name)) : "");
        }
        return stamp.toString();
    }

    /** Returns a file's stamp, with its ctime if it has one, since a reproducible build fixes the modified time. */
    private static String stampOf(Path file) {
        try {
            return file.toAbsolutePath() + " "
                    + new TreeMap<>(Files.readAttributes(
                            file,
                            WindowsCommandLine.IS_WINDOWS
                                    ? "size,lastModifiedTime"
                                    : "unix:size,lastModifiedTime,ctime"))
                    + "\n";
        } catch (IOException e) {
            return file + "\n";
        }
    }

    @Nullable
    Entry find() {
        if (key == null || !file.toFile().exists()) {
            return null;
        }
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(new FileInputStream(file.toFile())))) {
            DoparHome.check(file);
            CRC32C checksum = new CRC32C();
            byte[] body = readBytes(in);
            checksum.update(body);
            return checksum.getValue() == in.readLong()
                    ? read(new DataInputStream(new ByteArrayInputStream(body)))
                    : null;
        } catch (IOException | RuntimeException e) {
            return null;
        }
    }

    void keep(Entry entry) {
        if (key == null) {
            return;
        }
        try {
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            write(new DataOutputStream(body), key, entry);
            CRC32C checksum = new CRC32C();
            checksum.update(body.toByteArray());
            Path directory = DoparHome.create(requireNonNull(file.getParent()));
            Path partial = Files.createTempFile(directory, "partial", "");
            try (DataOutputStream out = new DataOutputStream(new FileOutputStream(partial.toFile()))) {
                writeBytes(out, body.toByteArray());
                out.writeLong(checksum.getValue());
            }
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
            DoparHome.prune(directory, KEPT_FILES);
        } catch (IOException | IllegalStateException e) {
            // The file is compiled again next time.
        }
    }

    private @Nullable Entry read(DataInputStream in) throws IOException {
        if (!Arrays.equals(readBytes(in), key)) {
            return null;
        }
        for (int i = in.readInt(); i > 0; i--) {
            if (!Arrays.equals(stampOfSearchedPath(Path.of(in.readUTF())).getBytes(UTF_8), readBytes(in))) {
                return null;
            }
        }
        Entry entry = new Entry(new LinkedHashMap<>(), new ArrayList<>(), Map.of());
        for (int i = in.readInt(); i > 0; i--) {
            String name = in.readUTF();
            entry.classes().put(name, readBytes(in));
            if (in.readBoolean()) {
                entry.own().add(name);
            }
        }
        return entry;
    }

    private static void write(DataOutputStream out, byte[] key, Entry entry) throws IOException {
        writeBytes(out, key);
        out.writeInt(entry.searchedPaths().size());
        for (Map.Entry<Path, String> other : entry.searchedPaths().entrySet()) {
            out.writeUTF(other.getKey().toString());
            writeBytes(out, other.getValue().getBytes(UTF_8));
        }
        out.writeInt(entry.classes().size());
        for (Map.Entry<String, byte[]> compiled : entry.classes().entrySet()) {
            out.writeUTF(compiled.getKey());
            writeBytes(out, compiled.getValue());
            out.writeBoolean(entry.own().contains(compiled.getKey()));
        }
    }

    private static void writeBytes(DataOutputStream out, byte[] bytes) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    private static byte[] readBytes(DataInputStream in) throws IOException {
        return in.readNBytes(in.readInt());
    }
}
