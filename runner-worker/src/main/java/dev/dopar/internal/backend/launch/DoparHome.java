package dev.dopar.internal.backend.launch;

import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.ProcFs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Map;
import java.util.stream.Stream;

/** The per-user directory for files that outlive a program: the state of standing clusters, and caches. */
public final class DoparHome {
    private DoparHome() {}

    /** Returns {@code DOPAR_HOME}, by default {@code ~/.dopar}. */
    public static Path path() {
        String home = System.getenv("DOPAR_HOME");
        return (home == null || home.isEmpty() ? Path.of(System.getProperty("user.home"), ".dopar") : Path.of(home))
                .toAbsolutePath();
    }

    /** Creates a directory under the home if it is missing, and lets only the user enter it. */
    public static Path create(Path directory) throws IOException {
        Files.createDirectories(directory, PrivateTempDirectory.ownerOnly());
        check(directory);
        if (PrivateTempDirectory.ownerOnly().length > 0) {
            Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx------"));
        }
        return directory;
    }

    /**
     * Throws IllegalStateException unless only the user can write to the directory and to its parents up to the home.
     * Anyone who can write there could make the user run their code.
     */
    public static void check(Path directory) throws IOException {
        if (PrivateTempDirectory.ownerOnly().length == 0) {
            return;
        }
        for (Path level = directory; level != null && level.startsWith(path()); level = level.getParent()) {
            if (!Files.exists(level)) {
                continue;
            }
            PosixFileAttributes attributes = Files.readAttributes(level, PosixFileAttributes.class);
            if (attributes.permissions().contains(PosixFilePermission.GROUP_WRITE)
                    || attributes.permissions().contains(PosixFilePermission.OTHERS_WRITE)) {
                throw new IllegalStateException("Others can write to " + level
                        + ". Run chmod 700 on it, or set DOPAR_HOME to a private directory.");
            } else if (!isUsers(attributes.owner())) {
                throw new IllegalStateException(level + " belongs to "
                        + attributes.owner().getName() + ". Set DOPAR_HOME to a directory of your own.");
            }
        }
    }

    /** Deletes all but the newest files of a cache. */
    public static void prune(Path directory, int kept) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            files.map(Path::toFile)
                    .map(file -> Map.entry(file, -file.lastModified()))
                    .sorted(Map.Entry.comparingByValue())
                    .skip(kept)
                    .forEach(file -> file.getKey().delete());
        }
    }

    private static boolean isUsers(UserPrincipal owner) throws IOException {
        // In a container the user may have no name.
        UserPrincipal user = ProcFs.currentUser();
        return user == null ? owner.getName().equals(System.getProperty("user.name")) : user.equals(owner);
    }
}
