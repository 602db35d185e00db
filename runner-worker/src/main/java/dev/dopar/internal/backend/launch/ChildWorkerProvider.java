package dev.dopar.internal.backend.launch;

import dev.dopar.internal.backend.local.FreezeDetector;
import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.backend.local.WorkerProvider;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.Uninterruptibly;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Provides workers as child processes of this JVM. Each worker has a thread that launches it, waits for it to exit and
 * kills the processes that it leaves behind.
 */
public final class ChildWorkerProvider implements WorkerProvider {
    /** The id of the program in a worker that serves only one, which is any worker outside a standing cluster. */
    public static final long SOLE_PROGRAM = 1;

    private static final long KILL_MILLIS = 2000;
    private static final long DEBUGGER_POLL_MILLIS = 10;
    private static final int QUOTED_BYTES = 2000;

    private final WorkerCommandLine command;
    private final Path directory;
    private final int size;
    private final Map<Integer, Child> children = new ConcurrentHashMap<>();
    private final CompletableFuture<Listener> listener = new CompletableFuture<>();
    private int lastId;
    private boolean closed;

    /** Launches {@code size} workers at once, and returns without waiting for them. */
    public ChildWorkerProvider(WorkerCommandLine command, Path directory, int size) {
        this.command = command;
        this.directory = directory;
        this.size = size;
        for (int i = 0; i < size; i++) {
            replace();
        }
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public long program() {
        return SOLE_PROGRAM;
    }

    @Override
    public boolean ownsWorkers() {
        return true;
    }

    @Override
    public GracePeriods grace() {
        return command.grace;
    }

    @Override
    public long tickMillis() {
        return command.isRelaxed() ? WorkerCommandLine.RELAXED_TICK_MILLIS : WorkerProvider.super.tickMillis();
    }

    @Override
    public void attach(Listener pool) {
        listener.complete(pool);
    }

    @Override
    public @Nullable Handle claim(int worker) {
        return children.get(worker);
    }

    @Override
    public void discard(int worker) {
        children.remove(worker);
        new WorkerFiles(directory, worker).delete();
    }

    @Override
    public synchronized void replace() {
        if (!closed) {
            BitSet taken = new BitSet();
            for (Child other : children.values()) {
                taken.set(other.slot);
            }
            Child child = new Child(new WorkerFiles(directory, ++lastId), taken.nextClearBit(0));
            children.put(lastId, child);
            child.waiter.start();
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        boolean attached = !listener.cancel(false);
        List<Child> all = new ArrayList<>(children.values());
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(attached ? grace().exitMillis() : 0);
        for (Child child : all) {
            if (!child.hasConnected) {
                child.kill();
            }
        }
        for (Child child : all) {
            Uninterruptibly.join(child.waiter, TimeUnit.NANOSECONDS.toMillis(deadline - System.nanoTime()));
            child.kill();
        }
        for (Child child : all) {
            Uninterruptibly.join(child.waiter, KILL_MILLIS);
        }
    }

    private final class Child implements Handle, Runnable {
        private final WorkerFiles files;
        private final int slot;
        private final Thread waiter = new DaemonThreads("worker-exit").newThread(this);
        private @Nullable Process process;
        private boolean killed;
        private volatile boolean hasConnected;

        Child(WorkerFiles files, int slot) {
            this.slot = slot;
            this.files = files;
        }

        @Override
        public WorkerFiles files() {
            return files;
        }

        @Override
        public void connected() {
            hasConnected = true;
        }

        @Override
        public synchronized long pid() {
            return process == null ? 0 : process.pid();
        }

        @Override
        public boolean isDebugged() {
            return command.isDebugged();
        }

        @Override
        public synchronized void kill() {
            if (!killed && process != null && process.isAlive()) {
                ProcessTree.kill(process.toHandle());
            }
            killed = true;
        }

        @Override
        public void run() {
            String mark = directory.getFileName() + "-" + files.worker();
            int exitCode = -1;
            String stderr;
            try {
                Process started = launch(mark);
                if (started != null && isDebugged()) {
                    showDebuggersPort(started);
                }
                String late = started == null ? "" : awaitConnection(started);
                exitCode = started == null ? -1 : started.waitFor();
                ProcessTree.killOrphansOf(mark);
                stderr = excerpt(files.faultReport(), false)
                        + excerpt(files.stream(0), true)
                        + excerpt(files.stream(1), true)
                        + late;
            } catch (IOException | InterruptedException e) {
                stderr = String.valueOf(e.getMessage());
            }
            try {
                listener.join().exited(files.worker(), exitCode, stderr);
            } catch (CancellationException e) {
                // The provider was closed before any pool attached, so there is nobody to tell.
            }
        }

        /**
         * Repeats the debug agent's "Listening" line on stderr, since an IDE offers to attach when it sees that. The
         * worker's JVM prints it before any of dopar's code can capture it.
         */
        private void showDebuggersPort(Process started) throws InterruptedException {
            for (boolean last = false; !last; ) {
                last = hasConnected || started.waitFor(DEBUGGER_POLL_MILLIS, TimeUnit.MILLISECONDS);
                Matcher line =
                        Pattern.compile("Listening for transport .*(?=\\R)").matcher(excerpt(files.stream(0), false));
                if (line.find()) {
                    System.err.println(line.group());
                    return;
                }
            }
        }

        /**
         * Waits for the worker to connect or exit, and returns "". If it does neither, kills it and returns a note for
         * the error message. The loop counts waits of a second, so a suspension of this JVM counts as only one.
         */
        private String awaitConnection(Process started) throws InterruptedException {
            FreezeDetector freezes = new FreezeDetector(this);
            for (long seconds = 1; !started.waitFor(1, TimeUnit.SECONDS) && !hasConnected && !isDebugged(); seconds++) {
                if (freezes.isFrozen(0, 1000) || seconds > WorkerPool.START_SECONDS) {
                    kill();
                    return "\n(It was killed, since it had not connected after " + seconds + " s.)";
                }
            }
            return "";
        }

        private synchronized @Nullable Process launch(String mark) throws IOException {
            if (killed) {
                return null;
            }
            ProcessBuilder builder = command.of(files, slot)
                    .redirectOutput(
                            ProcessBuilder.Redirect.appendTo(files.stream(0).toFile()))
                    .redirectError(
                            ProcessBuilder.Redirect.appendTo(files.stream(1).toFile()));
            builder.environment().put(ProcessTree.MARK, mark);
            process = builder.start();
            process.getOutputStream().close();
            return process;
        }
    }

    private static String excerpt(Path file, boolean fromEnd) {
        try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
            byte[] bytes = new byte[(int) Math.min(in.length(), QUOTED_BYTES)];
            in.seek(fromEnd ? in.length() - bytes.length : 0);
            in.readFully(bytes);
            return new String(bytes, Charset.defaultCharset());
        } catch (IOException e) {
            return "";
        }
    }
}
