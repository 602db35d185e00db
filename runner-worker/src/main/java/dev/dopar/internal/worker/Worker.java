package dev.dopar.internal.worker;

import dev.dopar.internal.code.JdkAccess;
import dev.dopar.internal.exec.RunningTask;
import dev.dopar.internal.launch.ChildWorkers;
import dev.dopar.internal.launch.ProcessTree;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.WorkerFiles;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/**
 * A worker process. It runs one task at a time, for one program or, in a standing cluster, for several in turn.
 *
 * <p>Threading: the task thread reads slices from the data connections, runs them and writes the results, with no
 * hand-over. The control thread keeps the worker responsive meanwhile: it answers recalls and stops, brings the answers
 * to questions, sends what a slow task has logged, and beats the heart. It never waits for the task thread, which may
 * be anywhere in the user's code.
 */
public final class Worker {

    private static final long CONNECT_RETRY_NANOS = 2_000_000;

    final WorkerFiles files;
    final BlackBox box;
    final Exit exit;
    final LogBuffer logs;
    final SliceRunner runner;
    final List<Session> sessions = new CopyOnWriteArrayList<>();
    private final Selector work = Selector.open();

    private Worker(WorkerFiles files) throws IOException {
        this.files = files;
        box = BlackBox.create(files.blackBox());
        logs = new LogBuffer(box, files);
        exit = new Exit(box, logs, work);
        runner = new SliceRunner(this);
    }

    /** Takes {@code local} or {@code standing}, the socket, the private directory and the worker's number. */
    public static void main(String[] args) throws IOException {
        RunningTask.markWorkerProcess();
        JdkAccess.claimProcess();
        Worker worker = new Worker(new WorkerFiles(Path.of(args[2]), Integer.parseInt(args[3])));
        Path socket = Path.of(args[1]);
        ControlLoop control = new ControlLoop(worker, socket);
        worker.exit.install();
        Capture.install(worker.logs);
        worker.startTaskThread();
        if (args[0].equals("local")) {

            control.attach(ChildWorkers.SOLE_PROGRAM, worker.awaitSocket(socket));
        } else {
            control.obeySupervisor(worker.awaitSocket(socket));
        }
        control.run();
    }

    /** Control thread. */
    void admit(Session session) throws IOException {
        sessions.add(session);
        session.dataChannel().register(work, SelectionKey.OP_READ);
        work.wakeup();
    }

    void wakeTaskThread() {
        work.wakeup();
    }

    /** Workers are launched before their socket is bound, since they take longer to start than it does. */
    private Path awaitSocket(Path socket) {
        for (int tries = 1; !socket.toFile().exists(); tries++) {
            if (tries % 100 == 0 && !Exit.isParentAlive()) {
                exit.orphaned(files, socket);
            }
            LockSupport.parkNanos(CONNECT_RETRY_NANOS);
        }
        return socket;
    }

    private void startTaskThread() {
        Thread thread = new Thread(null, new TaskLoop(), "dopar-task", 0, false);
        thread.setContextClassLoader(Worker.class.getClassLoader());
        thread.start();
    }

    private final class TaskLoop implements Runnable {
        @Override
        public void run() {
            try {
                runner.adoptThread();
                while (runSlices()) {
                    Thread.interrupted();
                    work.select();
                    work.selectedKeys().clear();
                    exit.parkIfExiting();
                }
                // A fresh thread has no ThreadLocal that could keep old classes loaded.
                startTaskThread();
            } catch (Throwable e) {
                exit.fail(e);
            }
        }

        /** Takes a slice from each program in turn until none has any. Returns false if classes were let go. */
        private boolean runSlices() throws IOException {
            for (boolean any = true; any; ) {
                any = false;
                for (Session session : sessions) {
                    Command.RunSlice slice = session.nextSlice();
                    if (slice != null) {
                        runner.run(session, slice);
                        any = true;
                    } else if (session.hasEnded()) {
                        forget(session);
                        return false;
                    }
                    if (session.takeUnloaded()) {
                        runner.deactivate();
                        return false;
                    }
                }
            }
            return true;
        }

        private void forget(Session session) {
            sessions.remove(session);
            runner.deactivate();
            logs.forget(session);
            for (Thread thread : Thread.getAllStackTraces().keySet()) {
                if (thread.getName().startsWith("process reaper") && RemoteLoader.sessionOf(thread) == session) {
                    // The JDK's own, which waits for child processes.
                    thread.setContextClassLoader(null);
                } else if (RemoteLoader.sessionOf(thread) == session) {
                    // Nothing else would stop it, or unload its classes.
                    exit.replace();
                }
            }
            ProcessTree.killDescendants(runner.sparedProcesses());
        }
    }
}
