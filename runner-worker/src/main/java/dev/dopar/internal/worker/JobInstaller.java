package dev.dopar.internal.worker;

import dev.dopar.internal.closure.StaticFieldInstaller;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.task.ResultBatchWriter;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.task.TaskSampler;
import dev.dopar.internal.worker.logging.WorkerLogLevels;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Prepares the worker for a job's slice: it applies the program's JVM defaults, log levels and class loaders, and loads
 * the job. It also samples the running task for a job with a report.
 */
final class JobInstaller {
    /** A job with a report, and its program. They are one value so that the control thread reads a matching pair. */
    private record ReportedJob(ProgramSession program, LoadedJob job) {}

    private final Worker worker;
    private final OutputBuffer logs;
    private final UnaryOperator<@Nullable Thread> mute;
    private @Nullable JobPlan active;
    private volatile @Nullable ReportedJob reportedJob;
    private long sampledAt = System.nanoTime();

    JobInstaller(Worker worker) {
        this.worker = worker;
        this.logs = worker.logs;
        this.mute = new UnaryOperator<>() {
            @Override
            public @Nullable Thread apply(@Nullable Thread muted) {
                return logs.mute(muted);
            }
        };
    }

    /** Returns the job, ready at the slice. Drops the output of class initializers: the program has printed it. */
    LoadedJob prepare(ProgramSession from, ProgramSession.OpenJob open, Command.RunSlice toRun, TaskThread thread)
            throws ReflectiveOperationException {
        JobPlan plan = open.plan;
        long start = System.nanoTime();
        logs.mute(Thread.currentThread());
        try {
            if (active != plan) {
                ServiceFileCache.forgetAll();
                from.setUpDefaults.apply(plan.caller().jvmDefaults());
                WorkerLogLevels.activate(
                        from.loaders.mirror(plan.code().systemLoader()),
                        plan.caller().levels());
                thread.configure(
                        plan.caller().thread(),
                        from.loaders.loader(plan.code().loader()),
                        plan.caller().mdc());
                DelegatingSystemClassLoader.switchTo(
                        from.loaders.mirror(plan.code().systemLoader()));
                active = plan;
            }
            LoadedJob job = open.loaded;
            if (job == null) {
                job = new LoadedJob(
                        toRun.job(),
                        plan.with(from.staticFieldsOf(toRun.job())),
                        toRun.chunk(),
                        new LoadedJob.Host(from.loaders, from.clusterExports, from.setUpDefaults, from.data, mute));
                open.loaded = job;
                open.batch = new ResultBatchWriter(job, from.loaders, worker.files.worker());
                if (job.hasReport()) {
                    from.data.send(new JobEvent.Joined(
                            job.id(), worker.files.worker(), job.context().slot(), System.nanoTime() - start));
                }
            }
            reportedJob = job.hasReport() ? new ReportedJob(from, job) : null;
            job.seek(toRun.chunk(), toRun.from());
            RunningTask.setForProcess(job.context());
            return job;
        } finally {
            logs.mute(null);
        }
    }

    void endSlice() {
        reportedJob = null;
    }

    /** Drops the references to the last job's classes, so that they can be unloaded. */
    void clear(TaskThread thread) {
        active = null;
        StaticFieldInstaller.deactivateAll();
        RunningTask.setForProcess(null);
        WorkerLogLevels.activate(null, Map.of());
        thread.configure("dopar-task", JobInstaller.class.getClassLoader(), Map.of());
        DelegatingSystemClassLoader.switchTo(null);
    }

    boolean isLoop() {
        JobPlan plan = active;
        return plan != null && plan.kind() == JobPlan.Kind.LOOP;
    }

    /** Sends a sample of the running task to its job's report, if one is due. Runs on the control thread. */
    void sample() {
        ReportedJob current = reportedJob;
        if (current != null
                && System.nanoTime() - sampledAt > TaskSampler.INTERVAL_NANOS
                && current.program().data.flush()) {
            sampledAt = System.nanoTime();
            JobEvent.Running running = TaskSampler.sample(
                    current.job(),
                    worker.files.worker(),
                    !current.program().data.hasRoom());
            if (running != null) {
                current.program().data.send(running);
            }
        }
    }
}
