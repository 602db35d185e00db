package dev.dopar.internal.task;

import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.util.ProcFs;
import dev.dopar.internal.util.StackTraces;
import dev.dopar.internal.util.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Samples a running task's age, memory and stack from another thread, for a job with a report. */
public final class TaskSampler {
    public static final long INTERVAL_NANOS = 250_000_000;

    private static final long STACK_AFTER_NANOS = 750_000_000;
    private static final int MAX_LINES = 40;
    private static final int MAX_WIDTH = 300;

    private TaskSampler() {}

    /** Returns a sample, or null before the first task. {@code waiting} says whether backpressure blocks the task. */
    public static JobEvent.@Nullable Running sample(LoadedJob job, int worker, boolean waiting) {
        RunningTask.Entry entry = job.context().entry;
        if (entry == null) {
            return null;
        }
        long age = entry.over() ? job.context().lastNanos() : System.nanoTime() - entry.since();
        ProcessHandle command = job.context().command;
        List<String> lines = new ArrayList<>();
        Runtime heap = Runtime.getRuntime();
        long memory = command == null ? heap.totalMemory() - heap.freeMemory() : describe(command.pid(), "", lines);
        boolean isOld = age > STACK_AFTER_NANOS && !entry.over();
        if (isOld && command == null) {
            Throwable where = new Throwable();
            where.setStackTrace(entry.thread().getStackTrace());
            StackTraces.withoutOurFrames(where);
            Arrays.stream(where.getStackTrace())
                    .filter(frame -> !frame.getClassName().contains("$$Lambda"))
                    .limit(MAX_LINES)
                    .forEach(frame -> lines.add("at " + frame));
        }
        return new JobEvent.Running(
                job.id(),
                worker,
                entry.index(),
                age,
                waiting,
                memory,
                command == null ? heap.maxMemory() : 0,
                isOld ? String.join("\n", lines) : "");
    }

    /** Adds a line for a process and for each descendant, where the system shows them, and returns their memory. */
    private static long describe(long pid, String indent, List<String> lines) {
        long bytes = ProcFs.residentBytesOf(pid);
        if (bytes < 0 || lines.size() == MAX_LINES) {
            return 0;
        }
        String command = String.join(" ", ProcFs.commandLineOf(pid));
        lines.add(indent + pid + " " + Text.oneLine(command, MAX_WIDTH).strip());
        for (long child : ProcFs.childrenOf(pid)) {
            bytes += describe(child, indent + "  ", lines);
        }
        return bytes;
    }
}
