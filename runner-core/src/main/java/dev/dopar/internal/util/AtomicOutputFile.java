package dev.dopar.internal.util;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An output file that appears under its name only when it is complete. Until then the data goes to a hidden file in the
 * same directory. If the program is killed, its next run replaces that hidden file.
 */
public final class AtomicOutputFile implements AutoCloseable {
    private final Path target;
    private final Path partial;
    private @Nullable FileOutputStream stream;

    /** Checks at once that the file can be written, so that a bad path fails before any work is done. */
    public AtomicOutputFile(Path path) throws IOException {
        target = Files.isRegularFile(path) && !isSpecial(path) ? path.toRealPath() : path.toAbsolutePath();
        Path directory = target.getParent();
        if (directory == null || Files.isDirectory(target)) {
            throw new IOException("it is a directory");
        } else if (!Files.isDirectory(directory)) {
            throw new IOException("the directory " + directory + " does not exist");
        } else if (!Files.isWritable(isSpecial(target) ? target : directory)) {
            throw new AccessDeniedException(directory.toString(), null, "permission denied");
        }

        partial = isSpecial(target)
                ? target
                : target.resolveSibling("." + shortened(target.getFileName().toString()) + ".partial");
    }

    /** Returns whether the path is a device or a pipe, such as /dev/null, which is written to but never replaced. */
    public static boolean isSpecial(Path path) {
        return (Files.exists(path) && !Files.isRegularFile(path))
                || (path.startsWith("/dev") && path.toString().matches("/dev/(std(out|err)|fd/\\d+)"));
    }

    /** Returns whether two paths name the same file, following links. The file need not exist yet. */
    public static boolean isSame(Path a, Path b) {
        try {
            return (Files.exists(a) && Files.exists(b))
                    ? Files.isSameFile(a, b)
                    : a.toFile().getCanonicalPath().equals(b.toFile().getCanonicalPath());
        } catch (IOException e) {
            return false;
        }
    }

    public boolean isSpecial() {
        return partial == target;
    }

    public OutputStream open() throws IOException {
        if (partial != target) {
            Files.deleteIfExists(partial);
            Files.createFile(partial);
            if (Files.exists(target) && PrivateTempDirectory.ownerOnly().length > 0) {
                Files.setPosixFilePermissions(partial, Files.getPosixFilePermissions(target));
            }
        }
        stream = new FileOutputStream(partial.toFile(), isSpecial());
        return stream;
    }

    /** Gives the file its name. Flush the stream first. With {@code durable}, the data is synced to disk before. */
    public void commit(boolean durable) throws IOException {
        if (stream != null && partial != target) {
            if (durable) {
                stream.getFD().sync();
            }
            stream.close();
            Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
            stream = null;
        }
    }

    @Override
    public void close() throws IOException {
        if (stream != null) {
            stream.close();
            if (partial != target) {
                Files.deleteIfExists(partial);
            }
        }
    }

    /** Replaces a long name by a hash, since adding a suffix could exceed the file system's limit. */
    private static String shortened(String name) {
        return name.getBytes(UTF_8).length < 200
                ? name
                : UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).toString();
    }
}
