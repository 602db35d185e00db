package dev.dopar.internal.backend.standing;

import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.launch.Version;
import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.backend.local.WorkerProvider;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.util.Uninterruptibly;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;

/**
 * Provides a standing cluster's workers to one attached program. The supervisor owns the processes, so this class
 * learns from it of their starts and exits, and asks it to kill them.
 */
public final class StandingWorkerProvider implements WorkerProvider {
    private static final long ANSWER_MILLIS = 15_000;

    private final ClusterHome home;
    private final SupervisorChannel supervisor;
    private final long program;
    private final int size;
    private final Path workerDirectory;
    private final Path workingDirectory;
    private final String charset;
    private final Map<Integer, Long> pids = new ConcurrentHashMap<>();
    private volatile boolean debugged;
    private volatile @Nullable Thread reader;

    private StandingWorkerProvider(ClusterHome home, SupervisorChannel supervisor, List<String> welcome) {
        this.home = home;
        this.supervisor = supervisor;
        program = Long.parseLong(welcome.get(1));
        size = Integer.parseInt(welcome.get(2));
        workerDirectory = Path.of(welcome.get(3));
        workingDirectory = Path.of(welcome.get(4));
        charset = welcome.get(5);
    }

    /** Returns when every worker has connected. Throws IllegalStateException if no compatible cluster is running. */
    public static WorkerPool attach(ClusterHome home) {
        SupervisorChannel supervisor = home.connect();
        if (supervisor == null) {
            throw new IllegalStateException(home.notRunning());
        }
        PrivateTempDirectory directory = null;
        ServerSocketChannel server = null;
        WorkerPool pool;
        try {
            directory = PrivateTempDirectory.create();
            server = directory.listen();
            StandingWorkerProvider workers =
                    new StandingWorkerProvider(home, supervisor, greet(home, supervisor, directory.socket()));
            pool = new WorkerPool(workers, server, directory, WorkerPool.Program.inThisJvm(), Long.MAX_VALUE);
        } catch (RuntimeException e) {
            supervisor.close();
            try (ServerSocketChannel unused = server) {
                if (directory != null) {
                    directory.delete();
                }
            } catch (IOException suppressed) {
                e.addSuppressed(suppressed);
            }
            throw e;
        }
        directory.removeOrphans();
        pool.awaitReady(false);
        return pool;
    }

    private static List<String> greet(ClusterHome home, SupervisorChannel supervisor, Path socket) {
        List<String> answer;
        try {
            String description = Text.oneLine(System.getProperty("sun.java.command", "a program"), 200);
            supervisor.send(
                    "attach", Version.compatibility(), ProcessHandle.current().pid(), socket, description);
            answer = supervisor.read(ANSWER_MILLIS);
        } catch (IOException e) {
            throw new IllegalStateException(
                    "The cluster \"" + home.name() + "\" does not answer. See: dopar cluster logs" + home.nameFlag(),
                    e);
        }
        if (!answer.get(0).equals("attached")) {
            throw new IllegalStateException(
                    "The cluster \"" + home.name() + "\" runs " + answer.get(answer.size() - 1) + ", and this program "
                            + Version.compatibility() + ". Stop it, and start it with the same versions.");
        }
        return answer;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public long program() {
        return program;
    }

    @Override
    public boolean ownsWorkers() {
        return false;
    }

    @Override
    public void attach(Listener listener) {
        reader = DaemonThreads.start("supervisor", () -> listen(listener));
    }

    @Override
    public Handle claim(int worker) {
        return new SupervisedHandle(worker);
    }

    @Override
    public void discard(int worker) {
        pids.remove(worker);
    }

    /** Does nothing, since the supervisor replaces workers by itself. */
    @Override
    public void replace() {}

    @Override
    public List<String> differences(boolean mayUseFiles) {
        List<String> differences = new ArrayList<>();
        Path programDirectory = Path.of("").toAbsolutePath();
        if (mayUseFiles && !programDirectory.equals(workingDirectory)) {
            differences.add("Tasks resolve relative paths against the cluster's directory, " + workingDirectory
                    + ", and not the program's, " + programDirectory
                    + ". Use absolute paths, or start the cluster here.");
        }
        if (!charset.equals(Charset.defaultCharset().name())) {
            differences.add(
                    "The cluster's default charset is " + charset + ", and the program's is " + Charset.defaultCharset()
                            + ". Name the charset in tasks, or start the cluster with the same one.");
        }
        return differences;
    }

    @Override
    public void close() {
        supervisor.close();
        Thread thread = reader;
        if (thread != null) {
            Uninterruptibly.join(thread, ANSWER_MILLIS);
        }
    }

    private void listen(Listener listener) {
        try {
            while (true) {
                List<String> event = supervisor.read(0);
                int worker = Integer.parseInt(event.get(1));
                if (event.get(0).equals("up")) {
                    pids.put(worker, Long.parseLong(event.get(2)));
                    debugged = Boolean.parseBoolean(event.get(3));
                } else {
                    listener.exited(worker, Integer.parseInt(event.get(2)), event.get(3));
                }
            }
        } catch (IOException e) {
            listener.lost("The cluster \"" + home.name() + "\" has stopped. Start it again with: dopar cluster start"
                    + home.nameFlag());
        }
    }

    private final class SupervisedHandle implements Handle {
        private final int worker;
        private boolean killed;

        SupervisedHandle(int worker) {
            this.worker = worker;
        }

        @Override
        public WorkerFiles files() {
            return new WorkerFiles(workerDirectory, worker);
        }

        @Override
        public long pid() {
            return pids.getOrDefault(worker, 0L);
        }

        @Override
        public boolean isDebugged() {
            return debugged;
        }

        /** Asks the supervisor to kill the worker, since only it knows that the process id is still valid. */
        @Override
        public void kill() {
            try {
                if (!killed) {
                    killed = true;
                    supervisor.send("kill", worker);
                }
            } catch (IOException e) {
                // The reader thread reports that the supervisor has gone.
            }
        }
    }
}
