package dev.dopar.internal.worker;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.ChildWorkerProvider;
import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.Message;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The loop of a worker's control thread. It reads commands from programs and from the supervisor, and at each tick
 * writes the heartbeat and sends waiting output and results. It never waits for the task thread.
 */
final class ControlLoop {
    private static final long BUSY_TICK_MILLIS =
            System.getProperty(WorkerCommandLine.RELAXED) == null ? 10 : WorkerCommandLine.RELAXED_TICK_MILLIS;
    private static final long IDLE_TICK_MILLIS = 100;
    private static final long RETRY_MILLIS = 1;
    private static final long EXIT_POLL_NANOS = 1_000_000;
    private static final long CONNECT_RETRY_NANOS = 2_000_000;

    /** A command that is queued because it needs the runner's lock, which the task thread may be holding. */
    private record Order(ProgramSession session, Message command) {}

    private final Worker worker;
    private final Path socket;
    private final Selector selector = Selector.open();
    private final Deque<Order> orders = new ArrayDeque<>();
    private @Nullable SupervisorChannel supervisor;

    /** A program that has disconnected while its task runs. The worker waits for that task until giveUpAt. */
    private @Nullable ProgramSession disconnected;

    private long giveUpAt;

    ControlLoop(Worker worker, Path socket) throws IOException {
        this.worker = worker;
        this.socket = socket;
    }

    /** Connects, and retries until it can, since workers are launched before their socket listens. */
    void connect(boolean standing) {
        for (int tries = 1; ; tries++) {
            try {
                if (standing) {
                    obeySupervisor();
                } else {
                    attach(ChildWorkerProvider.SOLE_PROGRAM, socket);
                }
                return;
            } catch (IOException e) {
                if (tries % 100 == 0 && !WorkerExit.isParentAlive()) {
                    worker.exit.orphaned(worker.files, socket);
                }
                LockSupport.parkNanos(CONNECT_RETRY_NANOS);
            }
        }
    }

    private void attach(long program, Path programSocket) throws IOException {
        ProgramSession session = new ProgramSession(program, programSocket, worker.files.worker(), worker.status);
        session.controlChannel().register(selector, SelectionKey.OP_READ, session);
        worker.admit(session);
    }

    private void attachIfThere(long program, Path programSocket) {
        try {
            attach(program, programSocket);
        } catch (IOException e) {
            // The program has already exited.
        }
    }

    private void obeySupervisor() throws IOException {
        SupervisorChannel channel = SupervisorChannel.connect(socket);
        channel.send("worker", worker.files.worker());
        channel.register(selector);
        supervisor = channel;
    }

    void run() {
        Thread.currentThread().setName("dopar-control");
        Runtime runtime = Runtime.getRuntime();
        try {
            long nextTick = System.nanoTime();
            while (true) {
                long now = System.nanoTime();
                if (now - nextTick >= 0 || worker.logs.isBehind()) {
                    worker.status.beat(runtime.totalMemory() - runtime.freeMemory(), runtime.maxMemory());
                    boolean busy = worker.runner.tick();
                    worker.logs.tick();
                    for (ProgramSession session : worker.sessions) {
                        session.data.flush();
                        session.control.flush();
                    }
                    checkDisconnected(now);
                    nextTick = now + TimeUnit.MILLISECONDS.toNanos(busy ? BUSY_TICK_MILLIS : IDLE_TICK_MILLIS);
                }
                if (worker.exit.isExiting()) {
                    // An exiting JVM would wait for a thread that is blocked in a selector.
                    LockSupport.parkNanos(EXIT_POLL_NANOS);
                    selector.selectNow();
                } else {
                    selector.select(
                            orders.isEmpty() && !worker.logs.isBehind()
                                    ? TimeUnit.NANOSECONDS.toMillis(nextTick - now) + 1
                                    : RETRY_MILLIS);
                }
                Thread.interrupted();
                if (!selector.selectedKeys().isEmpty()) {
                    readAll();
                }
                while (!orders.isEmpty()
                        && worker.runner.tryObey(
                                orders.peek().session(), orders.peek().command())) {
                    orders.remove();
                }
            }
        } catch (Throwable e) {
            worker.exit.fail(e);
        }
    }

    private void readAll() {
        for (SelectionKey key : selector.selectedKeys()) {
            if (key.attachment() instanceof ProgramSession session) {
                read(session);
            } else {
                readSupervisor(requireNonNull(supervisor));
            }
        }
        selector.selectedKeys().clear();
    }

    private void read(ProgramSession session) {
        try {
            for (Message command = session.nextControl(); command != null; command = session.nextControl()) {
                if (command instanceof Command.Quit) {
                    worker.exit.quit(worker.runner);
                } else if (command instanceof Command.Stop stop) {
                    worker.runner.reportStack(session, stop);
                }
                orders.add(new Order(session, command));
            }
        } catch (IOException e) {
            session.end();
            if (supervisor == null) {
                exitAsOrphan();
            }
            worker.wakeTaskThread();
            if (worker.runner.isRunningFor(session)) {
                orders.add(new Order(session, new Command.Quit()));
                disconnected = session;
                giveUpAt =
                        System.nanoTime() + GracePeriods.ofThisWorker().task().toNanos();
            }
        }
    }

    private void readSupervisor(SupervisorChannel channel) {
        try {
            for (List<String> line = channel.poll(); line != null; line = channel.poll()) {
                if (line.get(0).equals("attach")) {
                    attachIfThere(Long.parseLong(line.get(1)), Path.of(line.get(2)));
                } else if (line.get(0).equals("quit")) {
                    worker.sessions.forEach(session -> orders.add(new Order(session, new Command.Quit())));
                    worker.exit.quit(worker.runner);
                }
            }
        } catch (IOException e) {
            exitAsOrphan();
        }
    }

    /** Exits after the parent process has gone. A running task still gets its grace period. */
    private void exitAsOrphan() {
        List<ProgramSession> unstopped = new ArrayList<>(worker.sessions);
        unstopped.forEach(ProgramSession::end);
        long deadline = System.nanoTime() + GracePeriods.ofThisWorker().task().toNanos();
        while (!worker.runner.isIdle() && deadline - System.nanoTime() > 0) {
            unstopped.removeIf(session -> worker.runner.tryObey(session, new Command.Quit()));
            LockSupport.parkNanos(EXIT_POLL_NANOS);
        }
        worker.exit.orphaned(worker.files, socket);
    }

    private void checkDisconnected(long now) {
        if (disconnected != null && !worker.runner.isRunningFor(disconnected)) {
            disconnected = null;
        } else if (disconnected != null && now - giveUpAt > 0) {
            worker.exit.replace();
        }
    }
}
