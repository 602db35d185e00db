package dev.dopar.internal.job.crosscheck;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.LineAssembler;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.logging.ThreadOutputCapture;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.task.PlainLoopRunner;
import dev.dopar.internal.util.StackTraces;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Implements {@code Job.crossCheck}: runs a job's first tasks again on the program's own objects, and compares their
 * results, exceptions and output with the workers'. Calling thread only.
 */
public final class CrossCheck {
    /** The number of lines that an outcome keeps, so that the end of a long output is what is compared. */
    private static final int MAX_LINES = 10_000;

    private static final int MAX_CAUSES = 8;

    /**
     * What a task returned, threw and wrote on a worker.
     *
     * @param lines the task's output, or null if it is not known
     */
    public record Observed(
            int attempt,
            @Nullable Object result,
            @Nullable Throwable thrown,
            @Nullable List<TaskOutputLine> lines) {}

    private final int tasks;
    private final ClassLoaderIds loaders;
    private final PlainLoopRunner loop;

    /** {@code exported} has the program's own values for each of the plan's scopes. */
    public CrossCheck(
            int tasks,
            Object task,
            JobPlan plan,
            List<Map<String, @Nullable Object>> exported,
            ClassLoaderIds loaders) {
        this.tasks = tasks;
        this.loaders = loaders;
        this.loop = new PlainLoopRunner(task, plan, exported, loaders);
    }

    public boolean covers(long index) {
        return index < tasks;
    }

    /**
     * Runs one task again, and throws {@link CrossCheckException} if it differs. {@code source} is the input as the
     * program supplied it, and {@code input} is the part of it that the task receives.
     */
    public void check(long index, @Nullable Object source, @Nullable Object input, Observed worker) {
        String task = "task " + index + " (input " + Text.value(input) + ")";
        Deque<OutputRecord> printed = new ArrayDeque<>();
        LineAssembler lines = new LineAssembler(
                line -> {
                    printed.add(line);
                    if (printed.size() > MAX_LINES) {
                        printed.removeFirst();
                    }
                },
                true);
        PlainLoopRunner.Result plain = ThreadOutputCapture.withItsThreads(loaders, outputRecord -> {
                    synchronized (lines) {
                        lines.accept(outputRecord);
                    }
                })
                .during(() -> loop.run(index, worker.attempt(), input));
        ValueDifference difference;
        synchronized (lines) {
            lines.flush();
            difference = firstDifference(plain, new ArrayList<>(printed), worker);
        }
        if (difference != null) {
            throw StackTraces.fromTheApi(
                    new CrossCheckException(task, source, plain.value(), difference.path(), valuesOf(difference)));
        }
    }

    private static @Nullable ValueDifference firstDifference(
            PlainLoopRunner.Result plain, List<OutputRecord> printed, Observed worker) {
        List<String> thrown = describe(plain.thrown());
        List<String> thrownOnWorker = describe(worker.thrown());
        if (!thrown.equals(thrownOnWorker)) {
            return betweenLines("exception", ".cause", thrown, thrownOnWorker);
        }
        ValueDifference inResult = ValueDifference.between(plain.value(), worker.result());
        if (inResult != null) {
            return new ValueDifference("result" + inResult.path(), inResult.left(), inResult.right());
        } else if (worker.lines() == null) {
            return null;
        }
        List<OutputRecord> onWorker = worker.lines().stream()
                .filter(line -> line.attempt() == worker.attempt())
                .map(TaskOutputLine::logged)
                .toList();
        return OutputComparison.firstDifference(printed, onWorker);
    }

    private static ValueDifference betweenLines(String name, String step, List<String> left, List<String> right) {
        int at = 0;
        while (at < left.size() && at < right.size() && left.get(at).equals(right.get(at))) {
            at++;
        }
        return new ValueDifference(
                name + step.repeat(at),
                at < left.size() ? left.get(at) : AbsentValue.INSTANCE,
                at < right.size() ? right.get(at) : AbsentValue.INSTANCE);
    }

    private static List<String> describe(@Nullable Throwable thrown) {
        List<String> chain = new ArrayList<>();
        for (Throwable link = thrown; link != null && chain.size() < MAX_CAUSES; link = link.getCause()) {
            // The JVM drops the message of an exception that compiled code throws often.
            boolean fromJvm = link instanceof NullPointerException;
            chain.add(ThrowableSerializer.className(link)
                    + (fromJvm || link.getMessage() == null ? "" : ": " + link.getMessage()));
        }
        return chain;
    }

    private static String valuesOf(ValueDifference difference) {
        Object left = difference.left();
        Object right = difference.right();
        if (left instanceof String one && right instanceof String other) {
            // Long strings are truncated in the message, so start shortly before their first difference.
            int start = Math.max(0, Arrays.mismatch(one.toCharArray(), other.toCharArray()) - 40);
            left = start == 0 ? one : "..." + one.substring(start);
            right = start == 0 ? other : "..." + other.substring(start);
        }
        boolean lookAlike = Text.value(left).equals(Text.value(right));
        return "the plain loop gave " + show(left, lookAlike) + ", and the worker " + show(right, lookAlike) + ".";
    }

    private static String show(@Nullable Object value, boolean withType) {
        return Text.value(value) + (withType && value != null ? " (" + Text.type(value.getClass()) + ")" : "");
    }
}
