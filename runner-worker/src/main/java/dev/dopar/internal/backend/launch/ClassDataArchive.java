package dev.dopar.internal.backend.launch;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/**
 * Makes a class-data sharing (CDS) archive, which shortens a JVM's start. A JVM first rehearses typical work, and dumps
 * the classes that it has loaded as it exits. Workers and the command each have an archive of their own.
 */
public final class ClassDataArchive {
    /** How many files a directory of archives keeps. Each JDK and each build of dopar has its own archive. */
    private static final int KEPT_FILES = 12;

    /** Starts a JVM, has it do typical work, and waits for it to exit. */
    public interface Rehearsal {
        /** Returns whether the archive is whole. {@code dumpOption} makes the JVM write it to {@code file}. */
        boolean run(String dumpOption, Path file) throws IOException, InterruptedException;
    }

    private ClassDataArchive() {}

    /** Makes the archive, and moves it into place only when it is complete. A failure leaves no archive. */
    public static void tryToMake(Path archive, Rehearsal rehearsal) {
        Path partial = Path.of(archive + ".partial");
        try {
            DoparHome.create(archive.resolveSibling(""));
            try {
                if (rehearsal.run("-XX:ArchiveClassesAtExit=" + partial, partial)) {
                    Files.move(partial, archive, StandardCopyOption.ATOMIC_MOVE);
                }
            } finally {
                Files.deleteIfExists(partial);
            }
            pruneBeside(archive);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException | RuntimeException | LinkageError e) {
            // An archive only saves time.
        }
    }

    static void pruneBeside(Path archive) throws IOException {
        DoparHome.prune(archive.resolveSibling(""), KEPT_FILES);
    }
}
