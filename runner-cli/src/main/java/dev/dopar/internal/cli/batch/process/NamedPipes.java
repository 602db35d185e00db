package dev.dopar.internal.cli.batch.process;

import dev.dopar.internal.backend.launch.WindowsCommandLine;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * A command's stdout and stderr, as named pipes that later commands reuse. The JDK closes its own pipes when the
 * command exits, unless a read is under way, so chance would decide whether the output of its children is read.
 */
final class NamedPipes {
    private static final String PREFIX = "pipe";
    private static final Queue<NamedPipes> IDLE = new ConcurrentLinkedQueue<>();
    private static volatile boolean unavailable = WindowsCommandLine.IS_WINDOWS;

    final InputStream out;
    final InputStream err;
    private final File outFile;
    private final File errFile;

    private NamedPipes(File outFile, File errFile) throws IOException {
        this.outFile = outFile;
        this.errFile = errFile;
        out = open(outFile);
        err = open(errFile);
    }

    /** Returns an idle or new pair of pipes, or null if the system has no named pipes. */
    static @Nullable NamedPipes take() throws IOException, InterruptedException {
        NamedPipes idle = IDLE.poll();
        while (idle != null && !(idle.outFile.exists() && idle.errFile.exists())) {
            // Something has cleaned the temporary directory.
            idle.out.close();
            idle.err.close();
            idle = IDLE.poll();
        }
        if (idle != null || unavailable) {
            return idle;
        }
        File out = CommandReaper.directory().newFile(PREFIX).toFile();
        File err = CommandReaper.directory().newFile(PREFIX).toFile();
        ProcessBuilder mkfifo =
                new ProcessBuilder("/bin/sh", "-c", "command -p mkfifo \"$@\"", "sh", out.getPath(), err.getPath());
        if (mkfifo.start().waitFor() != 0) {
            unavailable = true;
            return null;
        }
        return new NamedPipes(out, err);
    }

    /** Opens the pipes of a batch that has died. Without a reader, SIGPIPE would end a shell trap that prints. */
    static List<RandomAccessFile> reopenIn(Path directory) throws IOException {
        List<RandomAccessFile> pipes = new ArrayList<>();
        for (File pipe : Objects.requireNonNullElse(directory.toFile().listFiles(), new File[0])) {
            if (pipe.getName().startsWith(PREFIX)) {
                pipes.add(new RandomAccessFile(pipe, "rw"));
            }
        }
        return pipes;
    }

    void connect(ProcessBuilder command) {
        command.redirectOutput(outFile).redirectError(errFile);
    }

    /** Makes the pipes available to another command. Call it only when both have been read to their end. */
    void giveBack() {
        IDLE.add(this);
    }

    /** Opens a pipe for reading. That blocks until the pipe has a writer, so this briefly opens one too. */
    private static InputStream open(File pipe) throws IOException {
        try (RandomAccessFile unusedWriter = new RandomAccessFile(pipe, "rw")) {
            return new FileInputStream(pipe);
        }
    }
}
