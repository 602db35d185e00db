package dev.dopar.internal.cli.batch.task;

import dev.dopar.internal.backend.launch.WindowsCommandLine;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** Checks that a command's executable exists, and computes the checksum of its script. */
final class Executables {
    private Executables() {}

    /** Returns a checksum of the executable, if given by its path, and of a script that is its first argument. */
    static long scriptHash(List<String> words) {
        CRC32C hash = new CRC32C();
        for (int i = 0; i < Math.min(2, words.size()); i++) {
            boolean isCode = i == 0
                    ? words.get(0).contains("/")
                    : words.get(1).matches(".*\\.(sh|bash|py|[Rr]|js|pl|rb|jl|java)");
            try (InputStream in = isCode ? new FileInputStream(words.get(i)) : InputStream.nullInputStream()) {
                new CheckedInputStream(in, hash).transferTo(OutputStream.nullOutputStream());
            } catch (IOException e) {
                // The word is not a file, or its name holds a placeholder.
            }
        }
        return hash.getValue();
    }

    /** Throws {@link UsageException} if the executable cannot be found. */
    static void require(String program) {
        String path = Objects.toString(System.getenv("PATH"), "/bin:/usr/bin");
        Stream<File> candidates = program.contains("/")
                ? Stream.of(new File(program))
                : Arrays.stream(path.split(":", -1))
                        .map(directory -> new File(directory.isEmpty() ? "." : directory, program));
        if (!WindowsCommandLine.IS_WINDOWS && candidates.noneMatch(file -> file.canExecute() && !file.isDirectory())) {
            throw new UsageException("Cannot run " + Text.value(program) + ": "
                    + (program.contains("/") ? "there is no such executable file." : "it is not on the PATH.")
                    + (program.contains(" ")
                            ? " There is no shell, so give each word as an argument of its own."
                            : ""));
        }
    }
}
