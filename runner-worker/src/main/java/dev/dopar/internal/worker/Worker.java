package dev.dopar.internal.worker;

import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.worker.logging.LoggingSetUpFilter;
import dev.dopar.internal.worker.logging.OutputCapture;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;

/**
 * The main class of a worker process. A worker runs one task at a time, for one program or, in a standing cluster, for
 * several in turn.
 *
 * <p>Threading: the task thread reads slices from the data connections, runs them and writes the results, with no
 * hand-off to another thread. The control thread keeps the worker responsive meanwhile: it answers recalls and stops,
 * receives the program's answers (such as class files), sends what a slow task has logged, and writes the heartbeat. It
 * never waits for the task thread, which may be anywhere in the user's code.
 */
public final class Worker {

    final WorkerFiles files;
    final StatusFile status;
    final WorkerExit exit;
    final OutputBuffer logs;
    final SliceRunner runner;
    final ChildProcesses children = new ChildProcesses();
    final List<ProgramSession> sessions = new CopyOnWriteArrayList<>();
    private final Selector taskSelector = Selector.open();

    private Worker(WorkerFiles files) throws IOException {
        this.files = files;
        status = StatusFile.create(files.statusFile());
        logs = new OutputBuffer(status, files);
        exit = new WorkerExit(status, logs, taskSelector);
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
        OutputCapture.install(worker.logs, new BiConsumer<>() {
            @Override
            public void accept(String key, String text) {
                worker.runner.warn(key, text);
            }
        });
        LoggingSetUpFilter.useScratchFile(worker.files.directory().resolve("unused-log-" + worker.files.worker()));
        worker.startTaskThread();
        control.connect(args[0].equals("standing"));
        control.run();
    }

    /** Lets the task thread serve a newly connected program. Runs on the control thread. */
    void admit(ProgramSession session) throws IOException {
        sessions.add(session);
        session.dataChannel().register(taskSelector, SelectionKey.OP_READ);
        taskSelector.wakeup();
    }

    void wakeTaskThread() {
        taskSelector.wakeup();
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
                    taskSelector.select();
                    taskSelector.selectedKeys().clear();
                    exit.parkIfExiting();
                }
                // A fresh thread has no ThreadLocal that could keep old classes loaded.
                startTaskThread();
            } catch (NoSuchFileException e) {
                // A shared-memory slot was deleted after it had been announced. The next worker is sent the bytes.
                exit.replace();
            } catch (Throwable e) {
                exit.fail(e);
            }
        }

        /** Runs a slice of each program in turn until none has any. Returns false if class loaders were dropped. */
        private boolean runSlices() throws IOException {
            for (boolean any = true; any; ) {
                any = false;
                for (ProgramSession session : sessions) {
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

        private void forget(ProgramSession session) {
            sessions.remove(session);
            runner.deactivate();
            logs.forget(session);
            DelegatingSystemClassLoader.forgetDrivers(
                    loader -> loader instanceof RemoteClassLoader remote && remote.session == session);
            for (Thread thread : Thread.getAllStackTraces().keySet()) {
                if (thread.getName().startsWith(ChildProcesses.REAPER)
                        && RemoteClassLoader.sessionOf(thread) == session) {
                    // This is the JDK's own thread, which waits for child processes.
                    thread.setContextClassLoader(null);
                } else if (RemoteClassLoader.sessionOf(thread) == session) {
                    // The program left a thread running. Only a new worker is rid of it and of its classes.
                    exit.replace();
                }
            }
            children.forget(session);
        }
    }
}
