package dev.dopar.internal.worker;

import dev.dopar.internal.launch.ProcessTree;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The processes that tasks have started, and which program's they are. Thread-safe. */
final class ChildProcesses {
    /** The JDK has a thread of this name for each child process. */
    static final String REAPER = "process reaper";

    private final Map<ProcessHandle, Session> owners = new HashMap<>();

    /** Started by set-ups, so they outlive a stopped task. */
    private final Set<ProcessHandle> lasting = new HashSet<>();

    private volatile @Nullable Session current;

    /** Processes that start from now on are this program's. */
    void startFor(Session program) {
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

    synchronized void keepThoseOf(Session program) {
        lasting.addAll(childrenOf(program));
    }

    synchronized void terminateThoseOfTasks(Session program) {
        ProcessTree.terminate(childrenOf(program).stream()
                .filter(child -> !lasting.contains(child))
                .toList());
    }

    synchronized void killThoseOfTasks(Session program) {
        childrenOf(program).stream().filter(child -> !lasting.contains(child)).forEach(ProcessTree::kill);
    }

    synchronized void forget(Session program) {
        childrenOf(program).forEach(ProcessTree::kill);
        owners.values().removeIf(owner -> owner == program);
        current = current == program ? null : current;
    }

    /** Gives those that have no owner yet to the current program. */
    private List<ProcessHandle> childrenOf(Session program) {
        List<ProcessHandle> children = ProcessHandle.current().children().toList();
        owners.keySet().retainAll(children);
        lasting.retainAll(children);
        Session starter = current;
        if (starter != null) {
            children.forEach(child -> owners.putIfAbsent(child, starter));
        }
        return children.stream().filter(child -> owners.get(child) == program).toList();
    }

    /** False if none has been started lately. It is quick. */
    static boolean mayExist() {
        ThreadGroup root = Thread.currentThread().getThreadGroup();
        while (root.getParent() != null) {
            root = root.getParent();
        }
        Thread[] threads = new Thread[2 * root.activeCount()];
        for (int i = root.enumerate(threads) - 1; i >= 0; i--) {
            if (threads[i].getName().startsWith(REAPER)) {
                return true;
            }
        }
        return false;
    }
}
