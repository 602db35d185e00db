package dev.dopar;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.job.JobEngine;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.loop.InputSource;
import dev.dopar.internal.job.loop.LoopRun;
import dev.dopar.internal.job.loop.ReportUpdater;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.util.Text;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collector;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A loop that has been described but not run. Each option returns a new job. Each ending, which is a
 * terminal operation such as {@link #toList()}, runs the job.
 *
 * <p>Immutable and thread-safe. The input, the combiner, the log sink and the progress listener all run on the thread
 * that called the ending. Any ending may throw:
 *
 * <ul>
 *   <li>{@link ShippingException}, before any task runs, if the task or an export cannot be sent;
 *   <li>{@link TaskException} at the first failed task, unless failures are skipped or returned as outcomes;
 *   <li>whatever the input or the combiner throws, unwrapped;
 *   <li>{@link CancellationException} if the calling thread is interrupted; its interrupt status stays set.
 * </ul>
 *
 * <p>Each of these cancels the rest of the job.
 *
 * @param <T> the input
 * @param <R> the result
 */
public final class Job<T extends @Nullable Object, R extends @Nullable Object> {
    private static final int MAX_CHUNK_SIZE = 1_000_000;
    private static final int BLOCK = 4096;

    private final JobEngine engine;
    private final Env clusterEnv;
    private final Supplier<InputSource> inputs;
    private final Task<? super T, R> task;
    private final JobOptions options;
    private final Map<String, @Nullable Object> exported;
    private final List<Env> exportedEnvs;

    Job(JobEngine engine, Env clusterEnv, Supplier<InputSource> inputs, Task<? super T, R> task) {
        this.engine = engine;
        this.clusterEnv = clusterEnv;
        this.inputs = inputs;
        this.task = task;
        this.options = new JobOptions();
        this.exported = Map.of();
        this.exportedEnvs = List.of();
    }

    private Job(Job<T, R> base, Map<String, @Nullable Object> exported, List<Env> exportedEnvs) {
        this.engine = base.engine;
        this.clusterEnv = base.clusterEnv;
        this.inputs = base.inputs;
        this.task = base.task;
        this.options = base.options.copy();
        this.exported = exported;
        this.exportedEnvs = exportedEnvs;
    }

    /**
     * Lets tasks read a value with {@link Key#get()}. It is copied when the job starts, and hides a value of the same
     * name in an exported {@link Env} or the cluster's.
     *
     * @param <V> the value's type
     * @param key its name
     * @param value the value
     * @return a new job
     */
    public <V extends @Nullable Object> Job<T, R> export(Key<V> key, V value) {
        Map<String, @Nullable Object> more = new LinkedHashMap<>(exported);
        more.put(key.name(), value);
        return new Job<>(this, more, exportedEnvs);
    }

    /**
     * Lets tasks read a scope and its parents, as they are when the job starts. It hides the cluster's, and any
     * exported before it.
     *
     * @param env the scope
     * @return a new job
     */
    public Job<T, R> export(Env env) {
        List<Env> more = new ArrayList<>(exportedEnvs);
        more.add(0, requireNonNull(env, "env"));
        return new Job<>(this, exported, more);
    }

    /**
     * Leaves static fields out of what is sent, so that workers use their own values.
     *
     * @param owner the class that declares them
     * @param staticFields their names; if none is given, all are left out
     * @return a new job
     * @throws IllegalArgumentException if the class declares no such static field
     */
    public Job<T, R> noExport(Class<?> owner, String... staticFields) {
        List<String> declared = Arrays.stream(owner.getDeclaredFields())
                .filter(field -> Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
                .map(Field::getName)
                .toList();
        Set<String> names = new HashSet<>(staticFields.length == 0 ? declared : List.of(staticFields));
        for (String name : names) {
            if (!declared.contains(name)) {
                throw new IllegalArgumentException("noExport: " + owner.getName() + " has no static field \"" + name
                        + "\". It has " + declared + ".");
            }
        }
        names.addAll(options.excluded.getOrDefault(owner, Set.of()));
        Job<T, R> job = copy();
        job.options.excluded = new HashMap<>(options.excluded);
        job.options.excluded.put(owner, names);
        return job;
    }

    /**
     * Delivers results in the order in which tasks finish. The default is input order.
     *
     * @return a new job
     */
    public Job<T, R> unordered() {
        Job<T, R> job = copy();
        job.options.unordered = options.crossCheck == 0;
        return job;
    }

    /**
     * Drops failed tasks, and logs a warning that says how many. By default the first failure ends the job.
     *
     * @return a new job
     */
    public Job<T, R> skipErrors() {
        Job<T, R> job = copy();
        job.options.onError = JobOptions.OnError.SKIP;
        return job;
    }

    /**
     * Allows more attempts after any failure. By default a task whose worker died is tried once more, and no other is.
     *
     * @param n the number of extra attempts, 0 or above
     * @return a new job
     */
    public Job<T, R> retries(int n) {
        return retries(n, Duration.ZERO);
    }

    /**
     * Allows more attempts after any failure, each after a delay in which the worker runs other tasks. The delay
     * doubles with each attempt, up to ten minutes.
     *
     * @param n the number of extra attempts, 0 or above
     * @param firstDelay the least time before the second attempt, zero or above
     * @return a new job
     */
    public Job<T, R> retries(int n, Duration firstDelay) {
        if (n < 0) {
            throw new IllegalArgumentException("retries must be 0 or more, but was " + n);
        } else if (requireNonNull(firstDelay, "firstDelay").isNegative()) {
            throw new IllegalArgumentException("firstDelay must be zero or above, but was " + firstDelay);
        }
        Job<T, R> job = copy();
        job.options.policy = options.policy.withRetries(
                n, firstDelay.isZero() ? 0 : AttemptPolicy.nanosOf("firstDelay", firstDelay));
        return job;
    }

    /**
     * Limits how many attempts start in any span of time, across all workers and counting retries. Each run of the job
     * has a limit of its own. A job on Spark is refused.
     *
     * @param starts the number of attempts that may start, 1 or more
     * @param per the span, above zero
     * @return a new job
     */
    public Job<T, R> rateLimit(int starts, Duration per) {
        if (starts < 1) {
            throw new IllegalArgumentException("rateLimit must allow 1 start or more, but was " + starts);
        }
        Job<T, R> job = copy();
        job.options.policy = options.policy.withRate(
                new AttemptPolicy.Rate(starts, AttemptPolicy.nanosOf("The span of rateLimit", per)));
        return job;
    }

    /**
     * Limits each attempt's time; time spent queued does not count. A task that overruns is interrupted, and after the
     * grace period killed with its worker and child processes. By default there is no limit.
     *
     * @param perTask above zero; it is checked about every 10 ms
     * @return a new job
     */
    public Job<T, R> timeout(Duration perTask) {
        Job<T, R> job = copy();
        job.options.policy = options.policy.withTimeout(AttemptPolicy.nanosOf("timeout", perTask));
        return job;
    }

    /**
     * Fixes {@link TaskContext#random()}: each index gets the same stream whatever the workers, chunks, retries, back
     * end or version of dopar. By default each run has a new seed.
     *
     * @param seed any number
     * @return a new job
     */
    public Job<T, R> seed(long seed) {
        Job<T, R> job = copy();
        job.options.seed = OptionalLong.of(seed);
        return job;
    }

    /**
     * Sends this many inputs at a time, or fewer if they are large. Work stuck behind a slow task still moves to an
     * idle worker. By default chunks size themselves.
     *
     * @param n from 1 to 1,000,000
     * @return a new job
     */
    public Job<T, R> chunkSize(int n) {
        if (n < 1 || n > MAX_CHUNK_SIZE) {
            throw new IllegalArgumentException("chunkSize must be from 1 to " + MAX_CHUNK_SIZE + ", but was " + n);
        }
        Job<T, R> job = copy();
        job.options.chunkSize = n;
        return job;
    }

    /**
     * Chooses when output is shown.
     *
     * @param order by default {@link LogOrder#INPUT}
     * @return a new job
     */
    public Job<T, R> logs(LogOrder order) {
        Job<T, R> job = copy();
        job.options.output =
                requireNonNull(order, "order") == LogOrder.LIVE ? JobOptions.Output.LIVE : JobOptions.Output.IN_TURN;
        return job;
    }

    /**
     * Gives the job's output, and dopar's warnings about the job, to a sink instead of printing them.
     *
     * @param sink takes each logger call, and each line of a standard stream
     * @return a new job
     */
    public Job<T, R> onLog(Consumer<LogEntry> sink) {
        requireNonNull(sink, "sink");
        Job<T, R> job = copy();
        job.options.logSink = line -> sink.accept(new LogEntry(line));
        return job;
    }

    /**
     * Shows progress on stderr: a bar on a terminal, and elsewhere an occasional line.
     *
     * @return a new job
     */
    public Job<T, R> progress() {
        Job<T, R> job = copy();
        job.options.progressBar = true;
        return job;
    }

    /**
     * Reports progress about ten times a second, and once at the end.
     *
     * @param listener receives each report of progress
     * @return a new job
     */
    public Job<T, R> onProgress(Consumer<Progress> listener) {
        requireNonNull(listener, "listener");
        Job<T, R> job = copy();
        job.options.progressListener = snapshot -> listener.accept(new Progress(snapshot));
        return job;
    }

    /**
     * Writes a page that shows the job: progress, each worker's task, slow tasks, failures by cause, and where the time
     * went. The page is written from the job's start on, and keeps itself current in a browser. Each input's
     * {@code toString} is called.
     *
     * @param html replaced if it exists
     * @return a new job
     * @throws IllegalArgumentException if it is a directory, or its directory is missing or cannot be written
     */
    public Job<T, R> report(Path html) {
        ReportUpdater.open(requireNonNull(html, "html"), "");
        Job<T, R> job = copy();
        job.options.reportFile = html;
        return job;
    }

    /**
     * Records each task that succeeds, so that the same job, run again, does only what is missing or failed. Inputs are
     * matched by content; with a {@link #seed}, by index too, since the random stream depends on it.
     *
     * <p>An ending throws {@link IllegalStateException} if the file is not a checkpoint, is in use, or was written by
     * another task, and {@link UncheckedIOException} if it cannot be read or written.
     *
     * @param file created if it is missing
     * @return a new job
     */
    public Job<T, R> checkpoint(Path file) {
        Job<T, R> job = copy();
        job.options.checkpoint = requireNonNull(file, "file");
        return job;
    }

    /**
     * Keeps a checkpoint's results even though the task's code, captures, statics, exports or seed have changed.
     *
     * @return a new job
     */
    public Job<T, R> acceptChangedTask() {
        Job<T, R> job = copy();
        job.options.acceptChangedTask = true;
        return job;
    }

    /**
     * Runs the first inputs twice, for trying a job out: on workers, and as a plain loop in the calling thread on the
     * program's own objects. Results are compared by content, whether or not their classes have {@code equals}, and so
     * are exceptions and output. Output is printed once, side effects happen twice, and results come in input order.
     *
     * <p>At the first difference an ending throws {@link IllegalStateException}, which gives the task, its input, the
     * path to what differs and both values. A task that crashed its worker or timed out is not run again.
     *
     * @param tasks the number of inputs to check, 0 or above
     * @return a new job
     */
    public Job<T, R> crossCheck(int tasks) {
        if (tasks < 0) {
            throw new IllegalArgumentException("crossCheck must be 0 or more, but was " + tasks);
        }
        Job<T, R> job = copy();
        job.options.crossCheck = tasks;
        job.options.unordered &= tasks == 0;
        return job;
    }

    /**
     * Runs the job.
     *
     * @return the results, in a list that may be changed
     */
    public List<R> toList() {
        try (LoopRun run = start(null, false)) {
            // Collect in blocks, because each store into one large, old-generation array is costly for the GC.
            List<List<R>> blocks = new ArrayList<>();
            List<R> block = new ArrayList<>();
            while (run.advance()) {
                block.add(valueOf(run));
                if (block.size() == BLOCK) {
                    blocks.add(block);
                    block = new ArrayList<>(BLOCK);
                }
            }
            List<R> results = new ArrayList<>(Math.toIntExact((long) blocks.size() * BLOCK + block.size()));
            for (List<R> full : blocks) {
                results.addAll(full);
            }
            results.addAll(block);
            return results;
        }
    }

    /**
     * Runs the job, and folds the results on the calling thread as they arrive.
     *
     * @param <A> the accumulator
     * @param init what to start from
     * @param step adds one result
     * @return the last accumulator
     */
    public <A extends @Nullable Object> A combine(A init, BiFunction<A, ? super R, A> step) {
        return fold(init, requireNonNull(step, "step"), null);
    }

    /**
     * Runs the job, and collects the results on the calling thread as they arrive.
     *
     * @param <A> what the collector gives
     * @param collector any collector
     * @return the collector's result
     */
    public <A extends @Nullable Object> A collect(Collector<? super R, ?, A> collector) {
        return collectWith(collector);
    }

    /**
     * Runs the job, and merges the results: mostly on the workers, unless it has a checkpoint or a cross-check.
     *
     * @param identity what to start from; it is used once, on the calling thread
     * @param merge associative; it need not commute
     * @return the merged result
     */
    public R reduce(R identity, Merge<R> merge) {
        requireNonNull(merge, "merge");
        Job<T, R> job = copy();
        job.options.merges = options.checkpoint == null && options.crossCheck == 0;
        return job.fold(identity, merge, job.options.merges ? merge : null);
    }

    /**
     * Runs the job as its results are asked for.
     *
     * @return a lazy stream; closing it cancels the rest
     */
    public Stream<R> stream() {
        return engine.stream(() -> start(null, true), this::valueOf);
    }

    /**
     * Runs the job as its outcomes are asked for. A failed task is an outcome like any other.
     *
     * @return a lazy stream; closing it cancels the rest
     */
    public Stream<Outcome<T, R>> outcomes() {
        Job<T, R> job = copy();
        job.options.onError = JobOptions.OnError.KEEP;
        return engine.stream(() -> job.start(null, true), run -> new Outcome<>(run.ended()));
    }

    /**
     * Runs every task. A task's failure never throws.
     *
     * @return all of the outcomes
     */
    public Report<T, R> failsafe() {
        try (Stream<Outcome<T, R>> outcomes = outcomes()) {
            return new Report<>(outcomes.toList());
        }
    }

    /**
     * Describes what the job would send, without running anything or reading any input.
     *
     * @return each capture, static field and export, by name and size
     * @throws ShippingException if the task or an export cannot be sent
     */
    public Shipment explain() {
        return new Shipment(engine.encoder().explain(closure(null)));
    }

    private <A extends @Nullable Object> A fold(
            A init, BiFunction<A, ? super R, A> step, @Nullable Merge<R> onWorkers) {
        try (LoopRun run = start(onWorkers, false)) {
            A accumulator = init;
            while (run.advance()) {
                try {
                    accumulator = step.apply(accumulator, valueOf(run));
                } catch (RuntimeException | Error e) {
                    run.stoppedBecause("Combining the results threw " + Text.safely(e));
                    throw e;
                }
            }
            return accumulator;
        }
    }

    private <C, A extends @Nullable Object> A collectWith(Collector<? super R, C, A> collector) {
        BiConsumer<C, ? super R> add = collector.accumulator();
        C container = fold(
                collector.supplier().get(),
                (into, result) -> {
                    add.accept(into, result);
                    return into;
                },
                null);
        return collector.finisher().apply(container);
    }

    private LoopRun start(@Nullable Merge<R> merge, boolean lazy) {
        engine.checkOpen();
        return engine.start(options, closure(merge), inputs, lazy);
    }

    private Closure closure(@Nullable Merge<R> merge) {
        List<Closure.Bindings> scopes = new ArrayList<>();
        scopes.add(new Closure.Bindings("job", exported, null));
        Set<Env> included = new HashSet<>(List.of(clusterEnv));
        for (Env env : exportedEnvs) {
            for (Env scope : env.chain()) {
                if (included.add(scope)) {
                    scopes.add(new Closure.Bindings(scope.name(), scope.asMap(), null));
                }
            }
        }
        scopes.add(clusterEnv.asClusterExports().retain());
        return new Closure(task, merge, scopes, options.excluded);
    }

    @SuppressWarnings({"unchecked", "NullAway"}) // null is a result
    private R valueOf(LoopRun run) {
        return (R) run.value();
    }

    JobOptions options() {
        return options;
    }

    private Job<T, R> copy() {
        return new Job<>(this, exported, exportedEnvs);
    }
}
