package dev.dopar.internal.util;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A temporary directory that only the current user can enter. The process that owns it holds a file lock inside it, so
 * a later program can recognise and remove a directory that a killed one left behind.
 */
public final class PrivateTempDirectory {
    /** A socket's path is limited to about 100 bytes. A parent of this length leaves room for dopar's part. */
    private static final int LONGEST_PARENT = 70;

    private static final int BACKLOG = 1024;
    private static final String PREFIX = "dopar-";
    private static final String OWNER_LOCK = "owner";
    private static final String HEIR = "heir";
    private static final long SETTLED_MILLIS = 60_000;
    private static final long TOUCH_MILLIS = 3_600_000;
    private static final Set<Path> OURS = ConcurrentHashMap.newKeySet();

    private final Path path;
    private final AtomicLong files = new AtomicLong();
    private RandomAccessFile lock;
    private boolean deleted;
    private long touchedAt = System.currentTimeMillis();
    private @Nullable PrivateTempDirectory forSocket;

    private PrivateTempDirectory(Path path) throws IOException {
        this.path = path;
        OURS.add(path);
        lock = claim(path);
    }

    private static RandomAccessFile claim(Path directory) throws IOException {
        RandomAccessFile lock =
                new RandomAccessFile(directory.resolve(OWNER_LOCK).toFile(), "rw");
        lock.getChannel().tryLock();
        lock.write(1);
        return lock;
    }

    /**
     * Guards against cleaners of temporary files: refreshes the files' times, and recreates the directory if it has
     * gone. Call it regularly.
     */
    public synchronized void keepAlive() {
        if (deleted) {
            return;
        } else if (forSocket != null) {
            forSocket.keepAlive();
        }
        try {
            if (!path.resolve(OWNER_LOCK).toFile().exists()) {
                if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
                    Files.createDirectories(path.getParent());
                    Files.createDirectory(path, ownerOnly());
                }
                // This fails if another user has created a directory of the same name.
                Files.setLastModifiedTime(path, FileTime.from(Instant.now()));
                lock.close();
                lock = claim(path);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "Cannot make " + path + " again (" + e
                            + "). Set java.io.tmpdir to a directory that is not cleaned.",
                    e);
        }
        long now = System.currentTimeMillis();
        File[] inside = now - touchedAt > TOUCH_MILLIS ? path.toFile().listFiles() : null;
        if (inside != null) {
            touchedAt = now;
            for (File file : inside) {
                // Touching a file may open it, and closing any handle on the lock file would drop the lock.
                if (!file.getName().equals(OWNER_LOCK)) {
                    file.setLastModified(now);
                }
            }
        }
    }

    /** Creates a directory under {@code java.io.tmpdir}. */
    public static PrivateTempDirectory create() {
        return create(Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath());
    }

    /** Returns the path for a socket: in this directory or, if that would be too long, in a private one in /tmp. */
    public Path socket() {
        String parent = String.valueOf(path.getParent());
        if (forSocket == null && parent.getBytes(UTF_8).length > LONGEST_PARENT && Files.isDirectory(Path.of("/tmp"))) {
            forSocket = create(Path.of("/tmp"));
        }
        return (forSocket == null ? path : forSocket.path).resolve("socket");
    }

    /** Opens a non-blocking server socket at {@link #socket()}. */
    public ServerSocketChannel listen() {
        try {
            ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            try {
                server.bind(UnixDomainSocketAddress.of(socket()), BACKLOG).configureBlocking(false);
                return server;
            } catch (IOException e) {
                server.close();
                throw e;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "Cannot create the socket " + socket() + " (" + e + "). Set java.io.tmpdir to a short, local path.",
                    e);
        }
    }

    public static PrivateTempDirectory create(Path parent) {
        // Files.createTempDirectory uses SecureRandom, which takes 50 ms to start. A guessable name is safe, because
        // creation fails if the name exists.
        while (true) {
            Path path = parent.resolve(
                    PREFIX + Long.toUnsignedString(ThreadLocalRandom.current().nextLong(), 36));
            try {
                return new PrivateTempDirectory(Files.createDirectory(path, ownerOnly()));
            } catch (FileAlreadyExistsException e) {
                // Try another name.
            } catch (IOException e) {
                throw new UncheckedIOException(
                        "Cannot create a directory in " + parent + " (" + e
                                + "). Set java.io.tmpdir to a writable one.",
                        e);
            }
        }
    }

    public static FileAttribute<?>[] ownerOnly() {
        return FileSystems.getDefault().supportedFileAttributeViews().contains("posix")
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))
                }
                : new FileAttribute<?>[0];
    }

    public Path path() {
        return path;
    }

    public Path newFile(String prefix) {
        keepAlive();
        return path.resolve(prefix + "-" + files.incrementAndGet());
    }

    /** Names a process that needs the directory after this one has died. It is not an orphan while that one lives. */
    public void leaveTo(ProcessHandle heir) throws IOException {
        Files.writeString(path.resolve(HEIR), Long.toString(heir.pid()));
    }

    /** Removes this user's sibling directories whose owning process has died, and so has dropped its lock. */
    public void removeOrphans() {
        if (forSocket != null) {
            forSocket.removeOrphans();
        }
        String[] names = requireNonNull(path.getParent()).toFile().list();
        for (String name : names == null ? new String[0] : names) {
            if (name.startsWith(PREFIX) && !OURS.contains(path.resolveSibling(name))) {
                removeIfOrphaned(path.resolveSibling(name));
            }
        }
    }

    private void removeIfOrphaned(Path other) {
        try {
            Path owner = other.resolve(OWNER_LOCK);
            if (!Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)
                    || !Files.getOwner(other).equals(Files.getOwner(path))
                    || !Files.isRegularFile(owner, LinkOption.NOFOLLOW_LINKS)) {
                return;
            }
            // The owner writes its byte once it holds the lock.
            boolean claimed = Files.size(owner) == 1
                    || (Files.size(owner) == 0
                            && System.currentTimeMillis() - owner.toFile().lastModified() > SETTLED_MILLIS);
            boolean orphaned;
            try (FileChannel channel = FileChannel.open(owner, StandardOpenOption.WRITE)) {
                orphaned = claimed && channel.tryLock() != null;
            }
            if (orphaned && !hasHeir(other)) {
                deleteOwned(other, File::delete);
            }
        } catch (IOException | OverlappingFileLockException e) {
            // The directory is in use, or another process is removing it.
        }
    }

    private static boolean hasHeir(Path directory) throws IOException {
        Path heir = directory.resolve(HEIR);
        String pid = Files.exists(heir) ? Files.readString(heir) : "";
        return pid.matches("\\d{1,18}") && ProcessHandle.of(Long.parseLong(pid)).isPresent();
    }

    public synchronized void delete() {
        deleted = true;
        if (forSocket != null) {
            forSocket.delete();
        }
        try {
            lock.close();
        } catch (IOException e) {
            // The file holds no data, so nothing is lost.
        }
        deleteOwned(path, File::delete);
        OURS.remove(path);
    }

    /**
     * Deletes the lock file last, and only if all else is gone, so that {@link #removeOrphans} finds what remains. Windows
     * cannot delete a file that is open or mapped, and a status file stays mapped until it is garbage collected.
     */
    static void deleteOwned(Path directory, Predicate<File> delete) {
        File[] children = directory.toFile().listFiles();
        boolean empty = true;
        for (File child : children == null ? new File[0] : children) {
            empty &= child.getName().equals(OWNER_LOCK) || deleteTree(child.toPath(), delete);
        }
        if (empty) {
            deleteTree(directory, delete);
        }
    }

    /** Deletes a directory tree. It follows no symbolic link, and skips files that it cannot remove. */
    public static void deleteTree(Path root) {
        deleteTree(root, File::delete);
    }

    /** Returns whether the whole tree is gone. */
    private static boolean deleteTree(Path root, Predicate<File> delete) {
        File[] children = Files.isSymbolicLink(root) ? null : root.toFile().listFiles();
        for (File child : children == null ? new File[0] : children) {
            deleteTree(child.toPath(), delete);
        }
        return delete.test(root.toFile()) || !root.toFile().exists();
    }
}
