package dev.dopar.internal.job;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.closure.TaskFingerprint;
import dev.dopar.internal.job.call.CallDispatcher;
import dev.dopar.internal.job.call.ClusterExports;
import dev.dopar.internal.job.crosscheck.CrossCheck;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.JobWarnings;
import dev.dopar.internal.job.loop.CheckpointRecorder;
import dev.dopar.internal.job.loop.ChunkSizer;
import dev.dopar.internal.job.loop.InputSource;
import dev.dopar.internal.job.loop.LoopRun;
import dev.dopar.internal.job.loop.LoopStream;
import dev.dopar.internal.job.loop.LoopWatcher;
import dev.dopar.internal.job.loop.ReportUpdater;
import dev.dopar.internal.job.loop.TaskDurationCache;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.warning.ClosureWarnings;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The implementation of {@code Cluster}: starts loops, calls and set-ups on one back end. Thread-safe. */
public final class JobEngine {
    private final ClusterContext cluster;
    private final CallDispatcher calls;
    private final TaskDurationCache costs = new TaskDurationCache();
    private final Set<LoopRun> open = ConcurrentHashMap.newKeySet();
    private final LoopWatcher watcher = new LoopWatcher(open);
    private final Map<LoopRun, Reference<?>> streams = new ConcurrentHashMap<>();

    public JobEngine(Backend backend, ApiExceptions exceptions) {
        this.cluster = new ClusterContext(backend, exceptions);
        this.calls = new CallDispatcher(cluster);
    }

    public int workers() {
        return cluster.backend.workers();
    }

    public ClosureEncoder encoder() {
        return cluster.encoder;
    }

    /** Starts a run of a loop. {@code lazy} means that the program takes results at its own pace, from a stream. */
    public LoopRun start(JobOptions options, Closure closure, Supplier<InputSource> source, boolean lazy) {
        cancelDropped();
        if (options.crossCheck > 0 && options.policy.limitsRate()) {
            throw new IllegalArgumentException(
                    "A cross-check runs tasks again outside the rate limit. Leave out one of the two.");
        }
        cluster.backend.require(options.policy);
        cluster.encoder.refusals.requireOpen(closure.task());
        ReportUpdater reportUpdater = ReportUpdater.of(options, closure.task());
        JobWarnings warnings = new JobWarnings(options, reportUpdater == null ? null : reportUpdater.report());
        ClosureEncoder.Packed packed = cluster.encoder.pack(closure, warnings);
        JobPlan plan = cluster.plan(JobPlan.Kind.LOOP, closure, packed, options);
        CheckpointRecorder recorder = null;
        try {
            ClosureWarnings review = cluster.review(packed.statics(), packed.losses(), warnings);
            recorder = options.checkpoint == null
                    ? null
                    : recorder(options.checkpoint, options, closure, packed, warnings);
            LoopRun.Parts parts = new LoopRun.Parts(
                    cluster,
                    options,
                    warnings,
                    plan.with(review),
                    review,
                    source.get(),
                    recorder,
                    crossCheck(options, closure, plan),
                    reportUpdater);
            String manifestText = reportUpdater == null
                    ? ""
                    : cluster.encoder.describe(closure).toString();
            ChunkSizer sizer = new ChunkSizer(
                    cluster.backend.chunkingHints(),
                    options.policy.limitsRate() ? 1 : options.chunkSize,
                    // A lazy stream may be asked for only a few results, so do not divide up the whole input at once.
                    lazy ? -1 : parts.inputs().size(),
                    costs.of(closure.task()));
            LoopRun run = new LoopRun(parts, sizer, lazy, ended -> {
                open.remove(ended);
                streams.remove(ended);
                release(plan, packed, parts.recorder());
            });
            if (reportUpdater != null) {
                reportUpdater.begin(workers(), options, manifestText);
            }
            open.add(run);
            if (cluster.backend.chunkingHints() != ChunkingHints.ONE_BY_ONE) {
                watcher.wake();
            }
            return run;
        } catch (RuntimeException | Error e) {
            release(plan, packed, recorder);
            throw e;
        }
    }

    /** Returns a lazy stream of a loop. If it is garbage collected unclosed, the next loop to start cancels it. */
    public <E> Stream<E> stream(Supplier<LoopRun> starter, Function<LoopRun, E> element) {
        return LoopStream.of(starter, element, (stream, run) -> streams.put(run, new WeakReference<>(stream)));
    }

    public <R> CompletableFuture<R> submit(Callable<R> call, long timeoutNanos, ClusterExports exports) {
        checkOpen();
        cluster.encoder.refusals.requireOpen(call);
        return calls.submit(call, timeoutNanos, exports);
    }

    public void everywhere(Callable<?> setup, ClusterExports exports) {
        checkOpen();
        cluster.encoder.refusals.requireOpen(setup);
        calls.everywhere(setup, exports);
    }

    public void checkOpen() {
        cluster.checkOpen();
    }

    /** Closes the cluster. Open loops, and any later use, fail with {@code reason}. */
    public synchronized void close(String reason) {
        if (cluster.close(reason)) {
            for (LoopRun run : open) {
                run.fail(reason);
            }
            watcher.close();
            cluster.backend.close();
            cluster.encoder.close();
            calls.close();
        }
    }

    private CheckpointRecorder recorder(
            Path file, JobOptions options, Closure closure, ClosureEncoder.Packed packed, JobWarnings warnings) {
        Backend backend = cluster.backend;
        TaskFingerprint task = new TaskFingerprint(packed, List.copyOf(cluster.setUps), options.seed, backend);
        Checkpoint.Rules rules = new Checkpoint.Rules(task, options.acceptChangedTask, options.seed.isPresent());
        Checkpoint checkpoint = Checkpoint.open(file, rules, backend, warnings);
        packed.statics().onUse(field -> checkpoint.addParts(task.partsAfterUseOf(field)));
        return new CheckpointRecorder(
                checkpoint,
                backend.loaders(),
                CapturedVariables.hostClassOf(closure.task()).getClassLoader(),
                packed.statics().shared);
    }

    private @Nullable CrossCheck crossCheck(JobOptions options, Closure closure, JobPlan plan) {
        return options.crossCheck == 0
                ? null
                : new CrossCheck(
                        options.crossCheck,
                        closure.task(),
                        plan,
                        closure.scopes().stream().map(Closure.Bindings::values).toList(),
                        cluster.backend.loaders());
    }

    private void cancelDropped() {
        for (Map.Entry<LoopRun, Reference<?>> stream : streams.entrySet()) {
            if (stream.getValue().get() == null) {
                stream.getKey().cancel();
            }
        }
    }

    private static void release(JobPlan plan, ClosureEncoder.Packed packed, @Nullable CheckpointRecorder recorder) {
        plan.release();
        packed.statics().release();
        if (recorder != null) {
            recorder.close();
        }
    }
}
