package dev.dopar.internal.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.journal.LongTable;
import dev.dopar.internal.program.OutputFile;
import dev.dopar.internal.rowtask.CommandTask;
import dev.dopar.internal.text.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The files that {@code --stdout} gives rows. It sees that none has two writers. */
final class RowFiles implements AutoCloseable {
    private final CommandTask command;
    private final Map<Path, String> reserved = new HashMap<>();

    /** For the hash of each file's path, the number of the row that writes it. */
    private final LongTable writers = new LongTable(this::newFile);

    private @Nullable PrivateDirectory scratch;

    /** {@code ofTheBatch} has the files that no row may write, by their roles. */
    RowFiles(CommandTask command, Map<String, @Nullable Path> ofTheBatch) {
        this.command = command;
        ofTheBatch.forEach((role, path) -> {
            if (path != null) {
                reserved.put(identityOf(path), role);
            }
        });
    }

    /** Returns what is wrong with the row's file, or null. A row may claim its file again. */
    @Nullable
    String claim(Object[] values, long number, long line) {
        String name = requireNonNull(command.outputFile(values));
        String start = "line " + line + " would write its --stdout to " + Text.value(name);
        Path path;
        try {
            path = identityOf(Path.of(name));
        } catch (InvalidPathException e) {
            // The row fails when it runs, with the reason.
            return null;
        }
        if (OutputFile.isSpecial(path)) {
            return null;
        } else if (reserved.containsKey(path)) {
            return start + ", which is " + reserved.get(path) + ". Choose another name";
        }
        long hash = UUID.nameUUIDFromBytes(path.toString().getBytes(UTF_8)).getMostSignificantBits();
        long writer = writers.get(hash);
        if (writer == 0) {
            writers.put(hash, number);
        }
        return writer == 0 || writer == number
                ? null
                : start + ", as row " + writer + " does. Put a placeholder such as {#} in it that differs for each row";
    }

    /** Whether a row's file is absent, so that its record in a journal must not count. */
    boolean isGone(Object[] values) {
        return !new File(requireNonNull(command.outputFile(values))).exists();
    }

    private Path newFile(String prefix) {
        scratch = scratch == null ? PrivateDirectory.create() : scratch;
        return scratch.newFile(prefix);
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.delete();
        }
    }

    /** The same through any link. */
    private static Path identityOf(Path path) {
        try {
            return Path.of(path.toFile().getCanonicalPath());
        } catch (IOException e) {
            return path.toAbsolutePath().normalize();
        }
    }
}
