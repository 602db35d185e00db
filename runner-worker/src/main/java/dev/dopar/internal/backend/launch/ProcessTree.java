package dev.dopar.internal.backend.launch;

import dev.dopar.internal.util.ProcFs;
import dev.dopar.internal.util.Uninterruptibly;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds and signals the processes that tasks have started. Only a worker, a batch's command and their descendants are
 * ever signalled.
 */
public final class ProcessTree {
    /** An environment variable whose value is unique to a worker, and which its descendants inherit. */
    public static final String MARK = "DOPAR_WORKER";

    private static final long POLL_NANOS = 5_000_000;

    /** The processes that have been sent TERM. A second TERM would run a shell's trap twice. */
    private static final Set<ProcessHandle> TERMINATED = ConcurrentHashMap.newKeySet();

    private ProcessTree() {}

    /** Kills this process's descendants. */
    public static void killDescendants() {
        ProcessHandle.current().children().forEach(ProcessTree::kill);
    }

    /** Sends STOP, or CONT if {@code stop} is false, to the live processes. Returns false if it cannot. */
    public static boolean suspend(List<ProcessHandle> processes, boolean stop) {
        List<String> command =
                new ArrayList<>(List.of("/bin/sh", "-c", "kill -s \"$0\" \"$@\"", stop ? "STOP" : "CONT"));
        processes.stream().filter(ProcessHandle::isAlive).forEach(process -> command.add(Long.toString(process.pid())));
        try {
            Process kill = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
            kill.getOutputStream().close();
            return kill.waitFor(1, TimeUnit.SECONDS);
        } catch (IOException | InterruptedException e) {
            return false;
        }
    }

    /** Kills a process and its descendants, which are listed first since they cannot be found once it is dead. */
    public static void kill(ProcessHandle root) {
        List<ProcessHandle> descendants = root.descendants().toList();
        root.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
    }

    /** Sends TERM to these processes and their descendants, and returns them all. */
    public static Set<ProcessHandle> terminate(Collection<ProcessHandle> roots) {
        Set<ProcessHandle> all = withDescendants(roots);
        TERMINATED.removeIf(process -> !process.isAlive());
        all.stream().filter(TERMINATED::add).forEach(ProcessHandle::destroy);
        return all;
    }

    /**
     * Sends TERM, and KILL to whatever is left after the grace period. A process that a shell's trap starts meanwhile
     * gets only the KILL. An interrupt does not cut the wait short.
     */
    public static void stop(Supplier<List<ProcessHandle>> find, Duration grace) {
        Set<ProcessHandle> left = terminate(find.get());
        boolean haveEnded = left.isEmpty()
                || Uninterruptibly.await(grace.toNanos(), nanos -> {
                    TimeUnit.NANOSECONDS.sleep(Math.min(nanos, POLL_NANOS));
                    left.removeIf(ProcessTree::hasEnded);
                    if (left.isEmpty()) {
                        left.addAll(find.get());
                        left.removeIf(ProcessTree::hasEnded);
                    }
                    return left.isEmpty();
                });
        if (!haveEnded) {
            left.addAll(find.get());
            withDescendants(left).forEach(ProcessHandle::destroyForcibly);
        }
    }

    /** Counts a zombie as ended, although {@code isAlive} is true until its parent reaps it. */
    private static boolean hasEnded(ProcessHandle process) {
        return !process.isAlive() || ProcFs.stateOf(process.pid()) == ProcFs.ZOMBIE;
    }

    private static Set<ProcessHandle> withDescendants(Collection<ProcessHandle> roots) {
        Set<ProcessHandle> all = new LinkedHashSet<>();
        for (ProcessHandle root : roots) {
            if (all.add(root) && root.isAlive()) {
                root.descendants().forEach(all::add);
            }
        }
        return all;
    }

    /** Returns whether {@link #killOrphansOf} works on this system. */
    public static boolean findsOrphans() {
        return ProcFs.isAvailable();
    }

    /** Kills the descendants of a worker that have lost their parent, as they do when it crashes. */
    public static void killOrphansOf(@Nullable String mark) {
        for (ProcessHandle orphan : marked(MARK, mark)) {
            kill(orphan);
        }
    }

    /** Returns this worker's descendants, including those that have lost their parent. */
    public static List<ProcessHandle> descendantsAndOrphans() {
        return Stream.concat(ProcessHandle.current().descendants(), marked(MARK, System.getenv(MARK)).stream())
                .distinct()
                .toList();
    }

    /** Returns the other processes that have this value in an environment variable. Finds none without /proc. */
    public static List<ProcessHandle> marked(String variable, @Nullable String mark) {
        List<ProcessHandle> found = new ArrayList<>();
        if (mark == null) {
            return found;
        }
        for (long pid : ProcFs.processIds()) {
            if (ProcFs.hasVariable(pid, variable, mark)) {
                Optional<ProcessHandle> process = ProcessHandle.of(pid);
                // The id may have been reused meanwhile. The handle pins one process, so that one is checked again.
                if (process.isPresent()
                        && !process.get().equals(ProcessHandle.current())
                        && ProcFs.hasVariable(pid, variable, mark)) {
                    found.add(process.get());
                }
            }
        }
        return found;
    }
}
