package dev.dopar.internal.job.delivery;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.closure.SentStaticFields;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.ProgramLogging;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.JvmDefaults;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.graph.ValueWriter;
import dev.dopar.internal.warning.ClosureWarnings;
import dev.dopar.internal.warning.WorkerInitializers;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The back end, encoder and state that all the jobs of one cluster share. Also builds their plans. Thread-safe. */
public final class ClusterContext {
    private static final long RESULT_LIMIT =
            Math.min(ValueWriter.MAX_VALUE_BYTES, Runtime.getRuntime().maxMemory() / 4);

    public final Backend backend;
    public final ClosureEncoder encoder;
    public final JobErrors errors;

    /** The set-ups that have run on every worker. */
    public final List<ClosureEncoder.Packed> setUps = new CopyOnWriteArrayList<>();

    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private final Set<String> shownDifferences = ConcurrentHashMap.newKeySet();
    private final WorkerInitializers initializers = new WorkerInitializers();
    private volatile @Nullable String closedBecause;

    public ClusterContext(Backend backend, ApiExceptions exceptions) {
        this.backend = backend;
        this.encoder = new ClosureEncoder(backend, exceptions);
        this.errors = new JobErrors(exceptions, backend.loaders());
    }

    public void checkOpen() {
        if (closedBecause != null) {
            throw new IllegalStateException(closedBecause);
        }
    }

    /** Marks the cluster as closed. Returns false if it was already closed. */
    public synchronized boolean close(String reason) {
        boolean wasOpen = closedBecause == null;
        closedBecause = wasOpen ? reason : closedBecause;
        return wasOpen;
    }

    /** Reviews what a job is about to send, and gives {@code warn} what will differ on workers. */
    public ClosureWarnings review(SentStaticFields statics, List<LostState> losses, Consumer<String> warn) {
        ClosureWarnings review = new ClosureWarnings(statics, backend, shownDifferences, initializers, warn);
        review.reviewAtStart();
        review.checkSent(losses);
        return review;
    }

    /** Shows a warning that belongs to no loop, once for each key. */
    public void warnOnce(String key, String text) {
        if (warned.add(key)) {
            OutputReplay.warn(text);
        }
    }

    public JobPlan plan(JobPlan.Kind kind, Closure closure, ClosureEncoder.Packed packed, JobOptions options) {
        Object task = closure.task();
        boolean isCalls = kind == JobPlan.Kind.CALLS;
        Set<JobPlan.Flag> flags = new HashSet<>();
        if (options.deliversIndividually()) {
            flags.add(JobPlan.Flag.TIMED);
        }
        if (options.deliversIndividually() || options.logSink != null || options.output == JobOptions.Output.LIVE) {
            flags.add(JobPlan.Flag.COLLECTS_OUTPUT);
        }
        if (options.wantsResultsPromptly()) {
            flags.add(JobPlan.Flag.SENDS_PROMPTLY);
        }
        if (options.reportFile != null || options.batchReport != null) {
            flags.add(JobPlan.Flag.HAS_REPORT);
        }
        if (options.onError == JobOptions.OnError.STOP) {
            flags.add(JobPlan.Flag.STOPS_AT_FAILURE);
        }
        if (options.checkpoint != null) {
            flags.add(JobPlan.Flag.HAS_CHECKPOINT);
        }
        ClassLoader taskLoader = CapturedVariables.hostClassOf(task).getClassLoader();
        int loader = backend.loaders().idOf(taskLoader);
        // This must precede logLevels(), because it also discovers the logging libraries whose levels are read.
        Map<String, String> mdc = ProgramLogging.context(taskLoader);
        JobPlan.Caller caller = new JobPlan.Caller(
                isCalls ? "dopar-call" : Thread.currentThread().getName(),
                isCalls ? Map.of() : mdc,
                backend.logLevels(),
                JvmDefaults.current());
        long seed = options.seed.orElse(ThreadLocalRandom.current().nextLong());
        return new JobPlan(
                kind,
                new JobPlan.Code(
                        loader,
                        backend.loaders().idOf(ClassLoader.getSystemClassLoader()),
                        packed.task(),
                        packed.merge(),
                        packed.scopes()),
                caller,
                new JobPlan.Settings(options.policy, seed, RESULT_LIMIT, flags),
                isCalls ? () -> "submit" : () -> CapturedVariables.location(task));
    }
}
