package dev.dopar.internal.cli.batch.process;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.logging.ThreadOutputCapture;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.DaemonThreads;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs one command to its end, which is when it has exited and all the processes that it started have closed their
 * output, as with a shell's {@code $(...)}. An interrupt stops them all.
 */
public final class RunningCommand {
    /** The property that holds the grace period, in milliseconds. */
    public static final String GRACE = "dopar.batch.grace";

    public static final Duration DEFAULT_GRACE = Duration.ofSeconds(2);

    /** An environment variable that all of a row's processes inherit, so that orphans can be found. */
    private static final String MARK = "DOPAR_ROW";

    private static final String MARK_PREFIX = ProcessHandle.current().pid() + "-" + System.nanoTime() + "-";
    private static final AtomicLong RUNS = new AtomicLong();
    private static final long LAST_OUTPUT_MILLIS = 200;
    private static final int BUFFER = 8192;
    private static final ExecutorService READERS = Executors.newCachedThreadPool(work -> {
        Thread reader = new DaemonThreads("command-output").newThread(work);
        // It serves every program of a standing cluster, so it must not look like a thread that one has left.
        reader.setContextClassLoader(null);
        return reader;
    });

    private RunningCommand() {}

    /** Returns the exit code. Other threads write to the streams, and what they print counts as the caller's. */
    public static int run(ProcessBuilder command, int slot, OutputStream out, OutputStream err)
            throws IOException, InterruptedException {
        String mark = MARK_PREFIX + RUNS.incrementAndGet();
        command.environment().put(MARK, mark);
        CommandReaper.mark(command);
        NamedPipes pipes = NamedPipes.take();
        if (pipes != null) {
            pipes.connect(command);
        }
        Process process;
        try {
            process = command.start();
        } catch (IOException e) {
            release(pipes);
            throw e;
        }
        List<Future<?>> readers = new ArrayList<>();
        try {
            CommandReaper.record(slot, process.pid());
            requireNonNull(RunningTask.current()).runsAs(process.toHandle());
            process.getOutputStream().close();
            readers.add(copy(pipes == null ? process.getInputStream() : pipes.out, out));
            readers.add(copy(pipes == null ? process.getErrorStream() : pipes.err, err));
            for (Future<?> reader : readers) {
                reader.get();
            }
            int status = process.waitFor();
            CommandReaper.checkSignals();
            CommandReaper.record(slot, 0);
            release(pipes);
            return status;
        } catch (ExecutionException e) {
            stop(process, mark, readers, pipes);
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        } catch (InterruptedException | IOException | RuntimeException | Error e) {
            stop(process, mark, readers, pipes);
            throw e;
        }
    }

    static Duration grace() {
        return Duration.ofMillis(Long.getLong(GRACE, DEFAULT_GRACE.toMillis()));
    }

    private static void stop(Process process, String mark, List<Future<?>> readers, @Nullable NamedPipes pipes) {
        ProcessTree.stop(
                () -> Stream.concat(Stream.of(process.toHandle()), ProcessTree.marked(MARK, mark).stream())
                        .toList(),
                grace());
        try {
            for (Future<?> reader : readers) {
                reader.get(LAST_OUTPUT_MILLIS, TimeUnit.MILLISECONDS);
            }
            release(readers.isEmpty() ? null : pipes);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException e) {
            // An unknown process still writes to the pipes, or they hold unread output. They are not reused.
        }
    }

    private static void release(@Nullable NamedPipes pipes) {
        if (pipes != null) {
            pipes.giveBack();
        }
    }

    private static Future<?> copy(InputStream from, OutputStream to) {
        return READERS.submit(ThreadOutputCapture.propagateTo(() -> {
            byte[] buffer = new byte[BUFFER];
            for (int count = from.read(buffer); count >= 0; count = from.read(buffer)) {
                to.write(buffer, 0, count);
            }
            return null;
        }));
    }
}
