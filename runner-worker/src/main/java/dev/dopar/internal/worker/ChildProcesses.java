package dev.dopar.internal.worker;

import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.protocol.GracePeriods;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tracks which program's tasks started each child process, so that only that program's are stopped. Thread-safe. */
final class ChildProcesses {
    /** The JDK has a thread of this name for each child process. */
    static final String REAPER = "process reaper";

    private final Map<ProcessHandle, ProgramSession> owners = new HashMap<>();

    /** The processes that set-ups started, which survive when a task is stopped. */
    private final Set<ProcessHandle> startedBySetUps = new HashSet<>();

    private volatile @Nullable ProgramSession current;

    /** The processes that were sent TERM, which may have lost their parent since. */
    private volatile Set<ProcessHandle> terminated = Set.of();

    private volatile long killAt = System.nanoTime();

    /** Assigns the processes that start after this call to the given program. */
    void startFor(ProgramSession program) {
        if (current != program) {
            synchronized (this) {
                // Listing processes takes milliseconds, and programs may take turns at every slice.
                if (current != null && mayExist()) {
                    childrenOf(program);
                }
                current = program;
            }
        }
    }

    synchronized void keepThoseOf(ProgramSession program) {
        startedBySetUps.addAll(childrenOf(program));
    }

    synchronized void terminateThoseOfTasks(ProgramSession program) {
        killAt = System.nanoTime() + GracePeriods.ofThisWorker().task().toNanos();
        terminated = ProcessTree.terminate(ofTasks(program));
    }

    /** Waits for the processes of the program's tasks to end, and kills those left after the grace period. */
    void killThoseOfTasks(ProgramSession program) {
        List<ProcessHandle> roots = new ArrayList<>(terminated);
        terminated = Set.of();
        roots.addAll(ofTasks(program));
        ProcessTree.stop(() -> roots, Duration.ofNanos(Math.max(0, killAt - System.nanoTime())));
    }

    private synchronized List<ProcessHandle> ofTasks(ProgramSession program) {
        return childrenOf(program).stream()
                .filter(child -> !startedBySetUps.contains(child))
                .toList();
    }

    synchronized void forget(ProgramSession program) {
        childrenOf(program).forEach(ProcessTree::kill);
        owners.values().removeIf(owner -> owner == program);
        current = current == program ? null : current;
    }

    /** Returns the program's child processes, after assigning any new ones to the current program. */
    private List<ProcessHandle> childrenOf(ProgramSession program) {
        List<ProcessHandle> children = ProcessHandle.current().children().toList();
        owners.keySet().retainAll(children);
        startedBySetUps.retainAll(children);
        ProgramSession starter = current;
        if (starter != null) {
            children.forEach(child -> owners.putIfAbsent(child, starter));
        }
        return children.stream().filter(child -> owners.get(child) == program).toList();
    }

    /** Returns false if no child process has been started lately. This is quicker than listing processes. */
    static boolean mayExist() {
        for (Thread thread : threads()) {
            if (thread.getName().startsWith(REAPER)) {
                return true;
            }
        }
        return false;
    }

    /** Returns all the platform threads of this JVM. */
    static List<Thread> threads() {
        ThreadGroup root = Thread.currentThread().getThreadGroup();
        while (root.getParent() != null) {
            root = root.getParent();
        }
        Thread[] threads = new Thread[2 * root.activeCount()];
        return Arrays.asList(threads).subList(0, root.enumerate(threads));
    }
}
