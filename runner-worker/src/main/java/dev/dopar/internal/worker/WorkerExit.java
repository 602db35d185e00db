package dev.dopar.internal.worker;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.backend.launch.Signals;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.io.PrintStream;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Ends the worker process. Each way takes a bounded time, whatever threads and shutdown hooks tasks have left. */
final class WorkerExit {

    private static final int FAILED = 70;
    private static final long PARENT_NANOS = 2_000_000_000L;

    private final StatusFile status;
    private final OutputBuffer logs;
    private final Selector taskSelector;
    private final PrintStream realErr = System.err;
    private volatile boolean exiting;

    /** The threads that existed when the exit began. Any other is a shutdown hook, or was started by one. */
    private volatile List<Thread> beforeHooks = List.of();

    /** Memory that is released when the heap runs out, so that the error can still be reported. */
    @SuppressWarnings("UnusedVariable")
    private volatile byte @Nullable [] reserve = new byte[256 * 1024];

    WorkerExit(StatusFile status, OutputBuffer logs, Selector taskSelector) {
        this.status = status;
        this.logs = logs;
        this.taskSelector = taskSelector;
    }

    void install() {
        // Ctrl-C reaches the whole process group, but the program decides what it means.
        Signals.ignore("INT");
        Runtime.getRuntime().addShutdownHook(new Thread("dopar-exit") {
            @Override
            public void run() {
                onShutdown();
            }
        });
    }

    /**
     * Exits because the program or the supervisor asked. A running task gets its grace period, and then shutdown hooks
     * run. The control thread goes on meanwhile, since they may need classes.
     */
    void quit(SliceRunner runner) {
        if (exiting) {
            return;
        }
        begin();
        DaemonThreads.start("exit-quit", new Runnable() {
            @Override
            public void run() {
                long deadline =
                        System.nanoTime() + GracePeriods.ofThisWorker().task().toNanos();
                while (!runner.isIdle() && deadline - System.nanoTime() > 0) {
                    LockSupport.parkNanos(1_000_000);
                }
                logs.tick();
                if (!ProcessTree.findsOrphans()) {
                    ProcessTree.killDescendants();
                }
                System.exit(0);
            }
        });
    }

    boolean isExiting() {
        return exiting;
    }

    /** Exits after the connection to the parent has ended. If the parent is dead, deletes its files too. */
    void orphaned(WorkerFiles files, Path socket) {
        begin();
        killChildProcesses();
        // A dying parent's sockets close a moment before its children are reparented. A live one keeps its files.
        for (long deadline = System.nanoTime() + PARENT_NANOS; isParentAlive() && deadline - System.nanoTime() > 0; ) {
            LockSupport.parkNanos(1_000_000);
        }
        if (!isParentAlive()) {
            PrivateTempDirectory.deleteTree(files.directory());
            PrivateTempDirectory.deleteTree(requireNonNull(socket.getParent()));
        }
        System.exit(0);
    }

    /** Halts at once, with the exit code that asks for a fresh worker. */
    void replace() {
        killChildProcesses();
        Runtime.getRuntime().halt(WorkerCommandLine.REPLACE_ME);
    }

    /** Reports an error that has ended one of the worker's own threads, and halts. */
    void fail(Throwable cause) {
        try {
            reserve = null;
            if (cause instanceof OutOfMemoryError) {
                status.ending(StatusFile.Ending.OUT_OF_MEMORY);
                status.endingStack(ThrowableSerializer.describe(cause));
            } else {
                cause.printStackTrace(realErr);
            }
        } finally {
            Runtime.getRuntime().halt(FAILED);
        }
    }

    /** Parks the thread during an exit, since the JVM would wait 300 ms for one that is blocked in a selector. */
    void parkIfExiting() {
        while (exiting) {
            LockSupport.park();
        }
    }

    /** Returns whether the JVM that started this worker is still an ancestor. A launcher may stand between. */
    static boolean isParentAlive() {
        long parent = Long.getLong(WorkerCommandLine.PARENT, 0);
        Optional<ProcessHandle> ancestor = ProcessHandle.current().parent();
        while (ancestor.isPresent() && ancestor.get().pid() != parent) {
            ancestor = ancestor.get().parent();
        }
        return ancestor.isPresent();
    }

    private void begin() {
        beforeHooks = ChildProcesses.threads();
        exiting = true;
        taskSelector.wakeup();
    }

    private static void killChildProcesses() {
        ProcessTree.killDescendants();
        ProcessTree.killOrphansOf(System.getenv(ProcessTree.MARK));
    }

    private void onShutdown() {
        Duration grace = GracePeriods.ofThisWorker().hooks();
        Thread watchdog = new Thread("dopar-exit-watchdog") {
            @Override
            public void run() {
                for (long deadline = System.nanoTime() + grace.toNanos(); deadline - System.nanoTime() > 0; ) {
                    LockSupport.parkNanos(deadline - System.nanoTime());
                }
                try {
                    reportHook(grace);
                } finally {
                    Runtime.getRuntime().halt(exiting ? 0 : FAILED);
                }
            }
        };
        watchdog.setDaemon(true);
        watchdog.start();
        if (exiting) {
            return;
        }
        for (Map.Entry<Thread, StackTraceElement[]> thread :
                Thread.getAllStackTraces().entrySet()) {
            if (callsExit(thread.getValue())) {
                status.ending(StatusFile.Ending.SYSTEM_EXIT);
                status.endingStack(TaskFailure.stackOf(thread.getKey(), "where System.exit was called"));
            }
        }
    }

    /** Names the shutdown hook that ran out of time on stderr, which the pool reads after this process ends. */
    private void reportHook(Duration grace) {
        for (Thread thread : ChildProcesses.threads()) {
            StackTraceElement[] stack = thread.getStackTrace();
            if (!beforeHooks.contains(thread) && !thread.getName().startsWith("dopar-exit")) {
                Optional<StackTraceElement> userFrame = Arrays.stream(stack)
                        .filter(frame -> frame.getModuleName() == null)
                        .findFirst();
                if (userFrame.isPresent()
                        && !userFrame.get().getClassName().startsWith("dev.dopar.internal.")
                        && !callsExit(stack)) {
                    realErr.println(GracePeriods.CUT_OFF + " after " + Text.duration(grace) + ", at " + userFrame.get()
                            + ". Give it longer with LocalCluster.builder().gracePeriod(...), or a batch's --grace.");
                    return;
                }
            }
        }
    }

    private static boolean callsExit(StackTraceElement[] stack) {
        return Arrays.stream(stack)
                .anyMatch(frame -> frame.getClassName().equals("java.lang.Runtime")
                        && frame.getMethodName().equals("exit"));
    }
}
