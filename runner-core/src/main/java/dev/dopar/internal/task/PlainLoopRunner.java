package dev.dopar.internal.task;

import dev.dopar.Task;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.closure.LoadedExports;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.SharedObjects;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Runs a task for a cross-check as the plain loop would: on the program's own objects, but with a task context. */
public final class PlainLoopRunner {
    /** What the task returned or threw. */
    public record Result(@Nullable Object value, @Nullable Throwable thrown) {}

    private final Task<@Nullable Object, @Nullable Object> task;
    private final RunningTask context;

    /** {@code exported} has the program's own values for each of the plan's scopes. */
    @SuppressWarnings("unchecked")
    public PlainLoopRunner(
            Object task, JobPlan plan, List<Map<String, @Nullable Object>> exported, ClassLoaderIds loaders) {
        this.task = (Task<Object, Object>) task;
        LoadedExports exports =
                new LoadedExports(plan.scopes(), loaders, new HashMap<>(), new SharedObjects(), (name, value) -> {});
        for (int i = 0; i < exported.size(); i++) {
            JobPlan.Scope scope = plan.scopes().get(i);
            // The cluster's exports are decoded instead, so that they are as they were when they were put.
            if (!scope.clusterWide()) {
                exported.get(i).forEach((name, value) -> exports.use(scope, name, value));
            }
        }
        this.context = new RunningTask(plan.settings().seed(), exports);
    }

    @SuppressWarnings("NullAway") // null is an input
    public Result run(long index, int attempt, @Nullable Object input) {
        Thread thread = Thread.currentThread();
        ClassLoader loader = thread.getContextClassLoader();
        RunningTask outer = RunningTask.setForThread(context);
        context.begin(index, attempt);
        try {
            return new Result(task.apply(input), null);
        } catch (InterruptedException e) {
            thread.interrupt();
            throw new CancellationException("The job was cancelled, because the calling thread was interrupted.");
        } catch (Exception | StackOverflowError | AssertionError | LinkageError e) {
            return new Result(null, e);
        } finally {
            RunningTask.setForThread(outer);
            thread.setContextClassLoader(loader);
        }
    }
}
