package dev.dopar.internal.job;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Exceptions;
import dev.dopar.internal.backend.Pacing;
import dev.dopar.internal.call.Calls;
import dev.dopar.internal.call.StandingExports;
import dev.dopar.internal.check.CrossCheck;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.loop.ChunkSizer;
import dev.dopar.internal.loop.Inputs;
import dev.dopar.internal.loop.JobRun;
import dev.dopar.internal.loop.Recorder;
import dev.dopar.internal.loop.Reporting;
import dev.dopar.internal.loop.RunStream;
import dev.dopar.internal.loop.RunWatcher;
import dev.dopar.internal.loop.TaskCosts;
import dev.dopar.internal.pipeline.ClusterState;
import dev.dopar.internal.pipeline.Options;
import dev.dopar.internal.pipeline.Warnings;
import dev.dopar.internal.ship.JobContents;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.ship.TaskIdentity;
import dev.dopar.internal.wire.JobPlan;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts loops, calls and set-ups on one back end. Thread-safe. */
public final class Engine {
    private final ClusterState cluster;
    private final Calls calls;
    private final TaskCosts costs = new TaskCosts();
    private final Set<JobRun> open = ConcurrentHashMap.newKeySet();
    private final RunWatcher watcher = new RunWatcher(open);
    private final Map<JobRun, Reference<?>> streams = new ConcurrentHashMap<>();

    public Engine(Backend backend, Exceptions exceptions) {
        this.cluster = new ClusterState(backend, exceptions);
        this.calls = new Calls(cluster);
    }

    public int workers() {
        return cluster.backend.workers();
    }

    public Shipper shipper() {
        return cluster.shipper;
    }

    /** {@code lazy} means that the caller takes results at its own pace. */
    public JobRun start(Options options, JobContents contents, Supplier<Inputs> source, boolean lazy) {
        cancelDropped();
        if (options.crossCheck > 0 && options.policy.limitsRate()) {
            throw new IllegalArgumentException(
                    "A cross-check runs tasks again outside the rate limit. Leave out one of the two.");
        }
        cluster.backend.require(options.policy);
        cluster.shipper.refusals.requireOpen(contents.task());
        Reporting reporting = Reporting.of(options, contents.task());
        Warnings warnings = new Warnings(options, reporting == null ? null : reporting.report());
        Shipper.Packed packed = cluster.shipper.pack(contents, warnings);
        JobPlan plan = cluster.plan(JobPlan.Kind.LOOP, contents, packed, options);
        Recorder recorder = null;
        try {
            recorder = options.checkpoint == null
                    ? null
                    : recorder(options.checkpoint, options, contents, packed, warnings);
            JobRun.Parts parts = new JobRun.Parts(
                    cluster,
                    options,
                    warnings,
                    plan,
                    packed.statics(),
                    source.get(),
                    recorder,
                    crossCheck(options, contents, plan),
                    reporting);
            String shipment =
                    reporting == null ? "" : cluster.shipper.describe(contents).toString();
            ChunkSizer sizer = new ChunkSizer(
                    cluster.backend.pacing(),
                    options.policy.limitsRate() ? 1 : options.chunkSize,
                    // A lazy caller may want only the first few, so its job is not handed out whole.
                    lazy ? -1 : parts.inputs().size(),
                    costs.of(contents.task()));
            JobRun run = new JobRun(parts, sizer, lazy, ended -> {
                open.remove(ended);
                streams.remove(ended);
                release(plan, packed, parts.recorder());
            });
            if (reporting != null) {
                reporting.begin(workers(), options, shipment);
            }
            open.add(run);
            if (cluster.backend.pacing() != Pacing.ONE_BY_ONE) {
                watcher.wake();
            }
            return run;
        } catch (RuntimeException | Error e) {
            release(plan, packed, recorder);
            throw e;
        }
    }

    /** A lazy stream of a loop. If it is never closed, it gives its job up once it has been collected. */
    public <E> Stream<E> stream(Supplier<JobRun> starter, Function<JobRun, E> element) {
        return RunStream.of(starter, element, (stream, run) -> streams.put(run, new WeakReference<>(stream)));
    }

    public <R> CompletableFuture<R> submit(Callable<R> call, long timeoutNanos, StandingExports exports) {
        checkOpen();
        cluster.shipper.refusals.requireOpen(call);
        return calls.submit(call, timeoutNanos, exports);
    }

    public void everywhere(Callable<?> setup, StandingExports exports) {
        checkOpen();
        cluster.shipper.refusals.requireOpen(setup);
        calls.everywhere(setup, exports);
    }

    public void checkOpen() {
        cluster.checkOpen();
    }

    /** Later use fails with {@code reason}. */
    public synchronized void close(String reason) {
        if (cluster.close(reason)) {
            for (JobRun run : open) {
                run.fail(reason);
            }
            watcher.close();
            cluster.backend.close();
            calls.close();
        }
    }

    private Recorder recorder(
            Path file, Options options, JobContents contents, Shipper.Packed packed, Warnings warnings) {
        Backend backend = cluster.backend;
        TaskIdentity task = new TaskIdentity(contents, packed, options.seed, backend.loaders());
        Checkpoint.Rules rules = new Checkpoint.Rules(task, options.acceptChangedTask, options.seed.isPresent());
        return new Recorder(
                Checkpoint.open(file, rules, backend, warnings),
                backend.loaders(),
                Captures.home(contents.task()).getClassLoader(),
                packed.statics().shared);
    }

    private @Nullable CrossCheck crossCheck(Options options, JobContents contents, JobPlan plan) {
        return options.crossCheck == 0
                ? null
                : new CrossCheck(
                        options.crossCheck,
                        contents.task(),
                        plan,
                        contents.scopes().stream()
                                .map(JobContents.Bindings::values)
                                .toList(),
                        cluster.backend.loaders());
    }

    private void cancelDropped() {
        for (Map.Entry<JobRun, Reference<?>> stream : streams.entrySet()) {
            if (stream.getValue().get() == null) {
                stream.getKey().cancel();
            }
        }
    }

    private static void release(JobPlan plan, Shipper.Packed packed, @Nullable Recorder recorder) {
        plan.release();
        packed.statics().release();
        if (recorder != null) {
            recorder.close();
        }
    }
}
