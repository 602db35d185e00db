package dev.dopar.internal.backend.standing;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.ChildWorkerProvider;
import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.Signals;
import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.launch.Version;
import dev.dopar.internal.backend.launch.WorkerClassPath;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.backend.local.CrashReport;
import dev.dopar.internal.backend.local.FreezeDetector;
import dev.dopar.internal.backend.local.WorkerProvider;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.Text;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.net.ProtocolException;
import java.nio.channels.ServerSocketChannel;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;

/**
 * The process that keeps a standing cluster's workers alive, and introduces them to programs. No task passes through
 * it: each program schedules for itself, over its own connections to the workers. Each connection to the supervisor has
 * a thread, and one lock guards the state.
 */
public final class Supervisor implements WorkerProvider.Listener {
    private static final int MAX_FAILED_STARTS = 3;
    private static final long TICK_MILLIS = 1000;
    private static final long GREETING_MILLIS = 30_000;

    private record Program(
            long id, long pid, String socket, String description, Instant since, SupervisorChannel channel) {}

    private record Running(
            WorkerProvider.Handle handle,
            StatusFile status,
            FreezeDetector freezes,
            SupervisorChannel channel,
            int restarts) {}

    private final ClusterHome home;
    private final int size;
    private final EventLog log;
    private final PrivateTempDirectory directory;
    private final ChildWorkerProvider children;
    private final Instant started = Instant.now();
    private final Map<Integer, Running> workers = new TreeMap<>();
    private final Map<Long, Program> programs = new TreeMap<>();

    /** For each replacement worker that is starting, how many workers have had its slot before it. */
    private final Deque<Integer> pendingRestartCounts = new ArrayDeque<>();

    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    /** Completes when the cluster must stop: with the reason for a failure, or with "" for a normal stop. */
    private final CompletableFuture<String> stopReason = new CompletableFuture<>();

    private final CountDownLatch cleanedUp = new CountDownLatch(1);
    private long lastProgram;
    private int failedStarts;

    private Supervisor(ClusterHome home, int size, List<String> jvmOptions, boolean foreground) {
        this.home = home;
        this.size = size;
        log = new EventLog(home.log(), foreground);
        directory = PrivateTempDirectory.create(home.directory());
        directory.removeOrphans();
        List<Path> classPath = WorkerClassPath.find(directory.path());
        children = new ChildWorkerProvider(
                new WorkerCommandLine("standing", directory.socket(), classPath, size, jvmOptions),
                directory.path(),
                size);
    }

    /** Runs a supervisor in the background. The arguments are the name, the worker count and the JVM options. */
    public static void main(String[] args) {
        Signals.ignore("HUP");
        Signals.ignore("INT");
        try {
            run(
                    ClusterHome.named(args[0]),
                    Integer.parseInt(args[1]),
                    List.of(args).subList(2, args.length),
                    false);
        } catch (IOException | IllegalStateException | UncheckedIOException e) {
            System.err.println(e.getMessage());
            System.exit(1);
        }
        System.exit(0);
    }

    /** Runs the cluster until it is stopped. Returns false at once if another supervisor is running it. */
    public static boolean run(ClusterHome home, int size, List<String> jvmOptions, boolean foreground)
            throws IOException {
        DoparHome.create(home.directory());
        try (RandomAccessFile lock = new RandomAccessFile(home.lock().toFile(), "rw")) {
            if (lock.getChannel().tryLock() == null) {
                return false;
            }
            new Supervisor(home, size, jvmOptions, foreground).serve(lock);
            return true;
        }
    }

    private void serve(Closeable lock) throws IOException {
        Runtime.getRuntime().addShutdownHook(new Thread(this::onSignal));
        try (lock;
                ServerSocketChannel server = directory.listen()) {
            try {
                log.add("starting " + Text.count(size, "worker") + ": " + Version.compatibility() + ", supervisor "
                        + ProcessHandle.current().pid());
                Files.writeString(home.address(), directory.socket().toString());
                children.attach(this);
                server.configureBlocking(true);
                DaemonThreads.start("accept", () -> accept(server));
                awaitEnd();
            } finally {
                shutDown();
            }
        } finally {
            cleanedUp.countDown();
        }
        if (!stopReason.join().isEmpty()) {
            throw new IllegalStateException(stopReason.join());
        }
    }

    private void awaitEnd() {
        while (!stopReason.isDone()) {
            try {
                stopReason.get(TICK_MILLIS, TimeUnit.MILLISECONDS);
            } catch (TimeoutException e) {
                killFrozenWorkers();
            } catch (InterruptedException | ExecutionException e) {
                stopReason.complete("");
            }
        }
    }

    private void onSignal() {
        stopReason.complete("");
        awaitCleanUp();
    }

    private void awaitCleanUp() {
        try {
            cleanedUp.await(15, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void shutDown() throws IOException {
        stopReason.complete("");
        ready.complete(false);
        synchronized (this) {
            programs.values().forEach(program -> program.channel().close());
            workers.values().forEach(worker -> tell(worker.channel(), "quit"));
        }
        children.close();
        // This is logged while the socket still answers, since "logs --follow" stops when it does not.
        log.add(stopReason.join().isEmpty() ? "stopped" : "stopped: " + stopReason.join());
        Files.deleteIfExists(home.address());
        directory.delete();
    }

    private void accept(ServerSocketChannel server) {
        while (server.isOpen()) {
            try {
                SupervisorChannel peer = new SupervisorChannel(server.accept());
                DaemonThreads.start("peer", () -> servePeer(peer));
            } catch (IOException e) {
                // The server is closed, or file descriptors have run out for the moment.
                LockSupport.parkNanos(10_000_000);
            }
        }
    }

    private void servePeer(SupervisorChannel peer) {
        try (peer) {
            List<String> greeting = peer.read(GREETING_MILLIS);
            switch (greeting.get(0)) {
                case "worker" -> {
                    join(Integer.parseInt(greeting.get(1)), peer);
                    peer.read(0);
                }
                case "attach" -> serveProgram(greeting, peer);
                case "ready" -> peer.send(ready.join(), size);
                case "status" -> report(peer);
                case "stop" -> {
                    peer.send("stopping", ProcessHandle.current().pid());
                    onSignal();
                }
                default -> {}
            }
        } catch (IOException | NumberFormatException | IndexOutOfBoundsException e) {
            // The peer has gone, or has sent a malformed line.
        }
    }

    private synchronized void join(int id, SupervisorChannel channel) throws IOException {
        WorkerProvider.Handle handle = children.claim(id);
        if (handle == null || workers.containsKey(id) || stopReason.isDone()) {
            throw new ProtocolException();
        }
        handle.connected();
        StatusFile status = StatusFile.open(handle.files().statusFile());
        workers.put(
                id,
                new Running(
                        handle,
                        status,
                        new FreezeDetector(handle),
                        channel,
                        pendingRestartCounts.isEmpty() ? 0 : pendingRestartCounts.poll()));
        failedStarts = 0;
        log.add("worker " + id + " is ready, process " + handle.pid());
        for (Program program : programs.values()) {
            introduce(id, program);
        }
        if (workers.size() == size) {
            ready.complete(true);
        }
    }

    private void introduce(int id, Program program) {
        Running worker = requireNonNull(workers.get(id));
        tell(program.channel(), "up", id, worker.handle().pid(), worker.handle().isDebugged());
        tell(worker.channel(), "attach", program.id(), program.socket());
    }

    /** Attaches a program, and then serves its requests to kill workers until it disconnects. */
    private void serveProgram(List<String> greeting, SupervisorChannel channel) throws IOException {
        if (!greeting.get(1).equals(Version.compatibility())) {
            channel.send("mismatch", Version.compatibility());
            return;
        }
        Program program;
        synchronized (this) {
            program = new Program(
                    ++lastProgram,
                    Long.parseLong(greeting.get(2)),
                    greeting.get(3),
                    greeting.get(4),
                    Instant.now(),
                    channel);
            channel.send(
                    "attached",
                    program.id(),
                    size,
                    directory.path(),
                    Path.of("").toAbsolutePath(),
                    Charset.defaultCharset());
            programs.put(program.id(), program);
            log.add("program " + program.id() + " attached: " + program.description() + ", process " + program.pid());
            workers.keySet().forEach(id -> introduce(id, program));
        }
        try {
            while (true) {
                int id = Integer.parseInt(channel.read(0).get(1));
                WorkerProvider.Handle handle = children.claim(id);
                if (handle != null) {
                    log.add("program " + program.id() + " has worker " + id + " killed");
                    handle.kill();
                }
            }
        } finally {
            synchronized (this) {
                programs.remove(program.id());
            }
            log.add("program " + program.id() + " detached");
        }
    }

    private synchronized void report(SupervisorChannel peer) throws IOException {
        peer.send(
                "cluster",
                Version.compatibility(),
                ProcessHandle.current().pid(),
                started,
                Path.of("").toAbsolutePath(),
                size);
        for (Map.Entry<Integer, Running> entry : workers.entrySet()) {
            Running worker = entry.getValue();
            StatusFile status = worker.status();
            peer.send(
                    "worker",
                    entry.getKey(),
                    worker.handle().pid(),
                    status.phase() == StatusFile.Phase.IDLE ? "idle" : "busy",
                    status.program(),
                    status.index(),
                    status.tasksDone(),
                    status.heapUsed(),
                    status.heapLimit(),
                    worker.restarts());
        }
        for (Program program : programs.values()) {
            peer.send("program", program.id(), program.pid(), program.since(), program.description());
        }
        peer.send("end");
    }

    private synchronized void killFrozenWorkers() {
        workers.forEach((id, worker) -> {
            if (worker.freezes().isFrozen(worker.status().heartbeat(), TICK_MILLIS)) {
                log.add("worker " + id + " is frozen");
                worker.handle().kill();
            }
        });
    }

    @Override
    public synchronized void exited(int id, int exitCode, String stderr) {
        Running worker = workers.remove(id);
        children.discard(id);
        if (stopReason.isDone()) {
            return;
        }
        String cause =
                CrashReport.describe(exitCode) + (worker != null || stderr.isBlank() ? "" : ": " + stderr.strip());
        log.add("worker " + id + " exited with " + cause
                + (exitCode == WorkerCommandLine.REPLACE_ME
                        ? ", to be rid of a task or thread that a program left"
                        : ""));
        programs.values().forEach(program -> tell(program.channel(), "exit", id, exitCode, stderr));
        if (worker == null && (!ready.isDone() || ++failedStarts >= MAX_FAILED_STARTS * size)) {
            stopReason.complete("A worker could not start: " + cause);
            return;
        }
        if (worker != null) {
            pendingRestartCounts.add(worker.restarts() + 1);
        }
        children.replace();
    }

    @Override
    public void lost(String reason) {
        stopReason.complete(reason);
    }

    private static void tell(SupervisorChannel channel, Object... words) {
        try {
            channel.send(words);
        } catch (IOException e) {
            channel.close();
        }
    }
}
