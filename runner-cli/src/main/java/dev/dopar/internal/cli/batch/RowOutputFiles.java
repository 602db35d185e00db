package dev.dopar.internal.cli.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.checkpoint.MappedLongMap;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.OutputFileChecksum;
import dev.dopar.internal.util.AtomicOutputFile;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Checks the files that {@code --stdout} names, so that no row writes a file that another row or the batch uses. */
final class RowOutputFiles implements AutoCloseable {
    private static final int MAX_DIRECTORIES = 1000;

    private final CommandTask command;
    private final Map<Path, String> reserved = new HashMap<>();

    /** For the hash of each file's path, the number of the row that writes it. */
    private final MappedLongMap writers = new MappedLongMap(this::newFile);

    private final MappedLongMap readers = new MappedLongMap(this::newFile);
    private final Map<Path, Path> directories = new HashMap<>();
    private @Nullable PrivateTempDirectory scratch;

    /** {@code batchFiles} holds the files that no row may write, by their roles. */
    RowOutputFiles(CommandTask command, Map<String, @Nullable Path> batchFiles) {
        this.command = command;
        batchFiles.forEach((role, path) -> {
            if (path != null) {
                reserved.put(identityOf(path), role);
            }
        });
    }

    /** Claims the row's files, and returns the conflict, or null if none. A row may claim its files again. */
    @Nullable
    String claim(Object[] values, long number, long line) {
        String name = requireNonNull(command.outputFile(values));
        String row = "row " + number + (line == number ? "" : " (line " + line + ")");
        String start = row + " would write its --stdout to " + Text.value(name);
        String read = command.inputFile(values);
        try {
            if (AtomicOutputFile.isSpecial(Path.of(name))) {
                return null;
            }
            Path path = identityOf(Path.of(name));
            if (reserved.containsKey(path)) {
                return start + ", which is " + reserved.get(path) + ". Choose another name";
            }
            long writer = otherOwner(writers, path, number, true);
            long reader = otherOwner(readers, path, number, false);
            if (writer != 0) {
                return start + ", as row " + writer
                        + " does. Put a placeholder such as {#} in it that differs for each row";
            } else if (reader != 0) {
                return start + ", which row " + reader + " reads. Choose another name";
            } else if (read != null) {
                Path input = identityOf(Path.of(read));
                otherOwner(readers, input, number, true);
                writer = otherOwner(writers, input, number, false);
            }
            return writer == 0
                    ? null
                    : row + " would read " + Text.value(read) + ", which row " + writer
                            + " writes. Choose another --stdout";
        } catch (InvalidPathException e) {
            // The row fails when it runs, with the reason.
            return null;
        }
    }

    /** Returns the number of another row that has claimed the file, or 0 if there is none. */
    private static long otherOwner(MappedLongMap rows, Path file, long number, boolean claims) {
        long hash = UUID.nameUUIDFromBytes(file.toString().getBytes(UTF_8)).getMostSignificantBits();
        long owner = rows.get(hash);
        if (owner == 0 && claims) {
            rows.put(hash, number);
        }
        return owner == number ? 0 : owner;
    }

    /** Returns whether a row's file still matches the checksum in its result from the journal. */
    boolean isAsWritten(Object[] values, @Nullable Object result) {
        Path file = Path.of(requireNonNull(command.outputFile(values)));
        return AtomicOutputFile.isSpecial(file)
                || (result instanceof Object[][] rows && OutputFileChecksum.matches(rows, file));
    }

    private Path newFile(String prefix) {
        scratch = scratch == null ? PrivateTempDirectory.create() : scratch;
        return scratch.newFile(prefix);
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.delete();
        }
    }

    /** Returns the path with its links resolved. Directories are cached, since most rows share one. */
    private Path identityOf(Path path) {
        Path directory = path.toAbsolutePath().getParent();
        if (directory == null || path.endsWith("..") || new File(path.toString()).exists()) {
            return canonical(path);
        }
        if (directories.size() > MAX_DIRECTORIES) {
            directories.clear();
        }
        return directories.computeIfAbsent(directory, RowOutputFiles::canonical).resolve(path.getFileName());
    }

    private static Path canonical(Path path) {
        try {
            return Path.of(path.toFile().getCanonicalPath());
        } catch (IOException e) {
            return path.toAbsolutePath().normalize();
        }
    }
}
