package dev.dopar.internal.cli.batch.process;

import dev.dopar.internal.backend.launch.JvmOptionVariables;
import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.backend.launch.WindowsCommandLine;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Ensures that no command outlives a batch that runs commands itself, without workers. A shell waits for a line from
 * this process. If this process dies without sending it, the shell execs a JVM that runs {@link #main}.
 */
public final class CommandReaper implements AutoCloseable {
    private static final String WATCH = "trap '' INT TERM HUP QUIT TSTP; read -r word || exec \"$@\"";
    private static final String SETSID = "/usr/bin/setsid";
    private static final String PIDS = "pids";
    private static final int RECORD = 2 * Long.BYTES;

    /** The allowed error in a process's start time, which the system reports only roughly. */
    private static final long START_TOLERANCE_MILLIS = 2000;

    private static volatile @Nullable CommandReaper current;
    private static @Nullable PrivateTempDirectory directory;

    private final RandomAccessFile pids;
    private final Process watcher;
    private final ProcessGroupSignals signals = new ProcessGroupSignals();

    private CommandReaper() throws IOException {
        Path home = directory().path();
        pids = new RandomAccessFile(home.resolve(PIDS).toFile(), "rw");
        ProcessBuilder shell = new ProcessBuilder(
                        "/bin/sh",
                        "-c",
                        WATCH,
                        "dopar-watch",
                        WorkerCommandLine.java(),
                        "-Xmx32m",
                        "-XX:TieredStopAtLevel=1",
                        "-D" + RunningCommand.GRACE + "="
                                + RunningCommand.grace().toMillis(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        CommandReaper.class.getName(),
                        home.toString())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD);
        new JvmOptionVariables(System.getenv()).applyTo(shell.environment());
        if (new File(SETSID).canExecute()) {
            // In its own session, the shell survives a kill of the batch's whole process group.
            shell.command().add(0, SETSID);
        }
        watcher = shell.start();
        directory().leaveTo(watcher.toHandle());
    }

    /** Returns whether this system has the shell that {@link #watch} needs. */
    public static boolean isSupported() {
        return !WindowsCommandLine.IS_WINDOWS && new File("/bin/sh").canExecute();
    }

    public static CommandReaper watch() throws IOException {
        CommandReaper reaper = new CommandReaper();
        current = reaper;
        return reaper;
    }

    /** Returns the directory for this process's pipes. On a worker it lasts until the worker ends. */
    public static synchronized PrivateTempDirectory directory() {
        if (directory == null) {
            directory = PrivateTempDirectory.create();
            directory.removeOrphans();
            if (current == null && RunningTask.isInside()) {
                Runtime.getRuntime().addShutdownHook(new Thread(directory::delete));
            }
        }
        return directory;
    }

    /** Stops the commands of a batch that has died. The argument is that batch's directory. */
    public static void main(String[] args) throws IOException {
        Path home = Path.of(args[0]);
        List<ProcessHandle> commands = recordedIn(home.resolve(PIDS));
        List<RandomAccessFile> pipes = NamedPipes.reopenIn(home);
        ProcessTree.stop(
                () -> Stream.concat(commands.stream(), marked(home).stream()).toList(), RunningCommand.grace());
        for (RandomAccessFile pipe : pipes) {
            pipe.close();
        }
        PrivateTempDirectory.deleteTree(home);
    }

    static void mark(ProcessBuilder command) {
        if (current != null) {
            command.environment()
                    .put(ProcessTree.MARK, directory().path().getFileName().toString());
        }
    }

    static void checkSignals() throws InterruptedException {
        CommandReaper reaper = current;
        if (reaper != null) {
            reaper.signals.check();
        }
    }

    /** Records a slot's command (0 for none), since the mark in its environment may be cleared or unreadable. */
    static void record(int slot, long pid) throws IOException {
        CommandReaper reaper = current;
        if (reaper != null) {
            byte[] record = ByteBuffer.allocate(RECORD)
                    .putLong(pid)
                    .putLong(System.currentTimeMillis())
                    .array();
            synchronized (reaper.pids) {
                reaper.pids.seek((long) slot * RECORD);
                reaper.pids.write(record);
            }
        }
    }

    /** Stops any processes that rows have left running, prints a note of it, and dismisses the shell. */
    @Override
    public void close() throws IOException {
        Path home = directory().path();
        List<ProcessHandle> left = marked(home);
        if (!left.isEmpty()) {
            System.err.println("Note: rows left processes running, such as "
                    + left.get(0)
                            .info()
                            .commandLine()
                            .map(line -> Text.oneLine(line, 100))
                            .orElse("" + left.get(0))
                    + ". They are stopped with the batch. To have a row wait for them, end it with `wait`.");
            ProcessTree.stop(() -> marked(home), RunningCommand.grace());
        }
        try (pids;
                signals;
                OutputStream word = watcher.getOutputStream()) {
            word.write('\n');
        } catch (IOException e) {
            // Someone has ended the shell, which had nothing more to do.
        }
        watcher.onExit().completeOnTimeout(watcher, 1, TimeUnit.SECONDS).join();
        directory().delete();
    }

    private static List<ProcessHandle> marked(Path home) {
        return ProcessTree.marked(ProcessTree.MARK, home.getFileName().toString());
    }

    /** Returns the recorded commands that still run. The start time rules out a process that reuses an id. */
    private static List<ProcessHandle> recordedIn(Path file) throws IOException {
        List<ProcessHandle> commands = new ArrayList<>();
        ByteBuffer records = ByteBuffer.wrap(Files.exists(file) ? Files.readAllBytes(file) : new byte[0]);
        while (records.remaining() >= RECORD) {
            long pid = records.getLong();
            long recorded = records.getLong();
            Optional.of(pid)
                    .filter(id -> id > 0)
                    .flatMap(ProcessHandle::of)
                    .filter(process -> process.info()
                            .startInstant()
                            .filter(start -> Math.abs(start.toEpochMilli() - recorded) < START_TOLERANCE_MILLIS)
                            .isPresent())
                    .ifPresent(commands::add);
        }
        return commands;
    }
}
