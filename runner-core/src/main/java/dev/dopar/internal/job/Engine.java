package dev.dopar.internal.job;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.check.CrossCheck;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.log.AppLogging;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.Cargo;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.ship.TaskIdentity;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Surroundings;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Starts jobs, calls and set-ups on one back end. Thread-safe. */
public final class Engine {
    /** The cluster's exports. */
    public interface StandingExports {
        /** Changes whenever they do. */
        long version();

        Cargo.Bindings retain();
    }

    private static final long RESULT_LIMIT =
            Math.min(ValueWriter.MAX_VALUE_BYTES, Runtime.getRuntime().maxMemory() / 4);

    final Backend backend;
    final Shipper shipper;
    private final Calls calls;
    private final Setups setups;
    private final Set<JobRun> open = ConcurrentHashMap.newKeySet();
    private final Map<JobRun, Reference<?>> streams = new ConcurrentHashMap<>();
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private volatile @Nullable String closedBecause;

    public Engine(Backend backend) {
        this.backend = backend;
        this.shipper = new Shipper(backend);
        this.calls = new Calls(this);
        this.setups = new Setups(this);
    }

    public int workers() {
        return backend.workers();
    }

    public Shipper shipper() {
        return shipper;
    }

    /** {@code lazy} means that the caller takes results at its own pace. */
    public JobRun start(Options options, Cargo cargo, Supplier<Inputs> source, boolean lazy) {
        cancelDropped();
        Inbox inbox = new Inbox(backend);
        Transcript transcript = new Transcript(options, inbox, backend.loaders());
        Consumer<String> warn = text -> transcript.warn(text, text);

        Shipper.Packed packed = shipper.pack(cargo, warn);
        JobPlan plan = plan(JobPlan.Kind.LOOP, cargo, packed, options);
        Recorder recorder = null;
        try {
            recorder = options.checkpoint == null ? null : recorder(options.checkpoint, options, cargo, packed, warn);
            Recorder opened = recorder;
            JobRun run = new JobRun(
                    options,
                    new JobRun.Parts(
                            backend,
                            plan,
                            packed.statics(),
                            source.get(),
                            inbox,
                            transcript,
                            recorder,
                            crossCheck(options, cargo, plan),
                            ended -> {
                                open.remove(ended);
                                streams.remove(ended);
                                release(plan, packed, opened);
                            }),
                    lazy);
            open.add(run);
            return run;
        } catch (RuntimeException | Error e) {
            release(plan, packed, recorder);
            throw e;
        }
    }

    public <R> CompletableFuture<R> submit(Callable<R> call, StandingExports exports) {
        checkOpen();
        return calls.submit(call, exports);
    }

    public void everywhere(Callable<?> setup, StandingExports exports) {
        checkOpen();
        setups.run(setup, exports);
    }

    public void checkOpen() {
        if (closedBecause != null) {
            throw new IllegalStateException(closedBecause);
        }
    }

    /** Later use fails with {@code reason}. */
    public synchronized void close(String reason) {
        if (closedBecause == null) {
            closedBecause = reason;
            for (JobRun run : open) {
                run.cancel(reason);
            }
            backend.close();
            calls.close();
            setups.close();
        }
    }

    /** For warnings that belong to no job. */
    void warnOnce(String key, String text) {
        if (warned.add(key)) {
            Replay.warn(text);
        }
    }

    /** A stream that is never closed gives its job up once it has been collected. */
    void cancelWhenDropped(Object stream, JobRun run) {
        streams.put(run, new WeakReference<>(stream));
    }

    JobPlan plan(JobPlan.Kind kind, Cargo cargo, Shipper.Packed packed, Options options) {
        Object task = cargo.task();
        return new JobPlan(
                kind,
                backend.loaders().idOf(Captures.home(task).getClassLoader()),
                packed.task(),
                packed.merge(),
                packed.scopes(),
                Surroundings.current(),
                new JobPlan.Caller(
                        kind == JobPlan.Kind.CALLS
                                ? "dopar-call"
                                : Thread.currentThread().getName(),
                        AppLogging.mdc(),
                        backend.logLevels()),
                options.policy,
                options.seed.orElse(ThreadLocalRandom.current().nextLong()),
                options.isDetailed(),
                options.isDetailed() || options.logSink != null || options.live,
                kind == JobPlan.Kind.LOOP && options.onError == Options.OnError.STOP,
                RESULT_LIMIT,
                kind == JobPlan.Kind.CALLS ? () -> "submit" : () -> Captures.location(task));
    }

    private Recorder recorder(Path file, Options options, Cargo cargo, Shipper.Packed packed, Consumer<String> warn) {
        TaskIdentity task = new TaskIdentity(cargo, packed, options.seed, backend.loaders());
        return new Recorder(
                Checkpoint.open(file, task, options.acceptChangedTask, options.seed.isPresent(), warn),
                backend.loaders(),
                Captures.home(cargo.task()).getClassLoader(),
                packed.statics().shared);
    }

    private @Nullable CrossCheck crossCheck(Options options, Cargo cargo, JobPlan plan) {
        return options.crossCheck == 0
                ? null
                : new CrossCheck(
                        options.crossCheck,
                        cargo.task(),
                        plan,
                        cargo.scopes().stream().map(Cargo.Bindings::values).toList(),
                        backend.loaders());
    }

    private void cancelDropped() {
        for (Map.Entry<JobRun, Reference<?>> stream : streams.entrySet()) {
            if (stream.getValue().get() == null) {
                stream.getKey().cancel("");
            }
        }
    }

    private static void release(JobPlan plan, Shipper.Packed packed, @Nullable Recorder recorder) {
        plan.release();
        packed.statics().release();
        if (recorder != null) {
            recorder.checkpoint.close();
        }
    }
}
