package dev.dopar.internal.backend.spark;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * The {@link Backend} on Spark. Spark only places its own tasks. Each of those then claims chunks from the driver, and
 * sends their events back as they come. One thread talks to Spark and owns the state here and in each {@link SparkRun}.
 */
public final class SparkBackend implements Backend {
    static final String STOPPED = "The SparkContext has been stopped. Start a new one, and a new SparkCluster on it.";

    private static final long TICK_MILLIS = 50;
    private static final long CLOSE_SECONDS = 5;
    private static final long MIN_CHUNK_NANOS = 500_000_000;
    private static final long MAX_CHUNK_NANOS = 1_000_000_000;

    /** Chunks grow by this much for each slot, so that the driver is asked for at most 500 a second in any cluster. */
    private static final long NANOS_PER_SLOT = 2_000_000;

    /** The ids of the Spark applications to which dopar's jar has been added. */
    private static final Set<String> SUPPLIED = ConcurrentHashMap.newKeySet();

    final JavaSparkContext context;
    final Broadcasts broadcasts;
    final WorkerNumbers numbers = new WorkerNumbers();
    final Map<Long, SparkRun> runs = new ConcurrentHashMap<>();
    final WorkerSettings settings;
    final List<Class<?>> reflected;

    /**
     * The launchers of closed jobs. Their Spark tasks find no work and are left to end, since Spark shows a cancelled
     * job as failed.
     */
    final List<SparkJobLauncher> drainingLaunchers = new ArrayList<>();

    private final ThreadFactory threads = seeingSpark(Thread.currentThread().getContextClassLoader());
    private final ScheduledExecutorService thread;
    private final ClassLoaderIds loaders;
    private final PrivateTempDirectory directory;
    private final AtomicLong jobIds = new AtomicLong();
    private final Runnable stopListening;
    private volatile ChunkingHints pacing;
    private volatile boolean closed;

    /**
     * Creates a back end. Executors must have the libraries of the {@code application} loader, and the current thread's
     * context loader must see Spark.
     *
     * @param reflected classes that tasks reach only by reflection, and that must be sent all the same
     */
    public SparkBackend(JavaSparkContext context, ClassLoader application, List<Class<?>> reflected) {
        SparkVersions.require(context.version());
        if (context.sc().isStopped()) {
            throw new IllegalStateException(STOPPED);
        }
        this.context = context;
        this.reflected = reflected;
        loaders = new DriverClassLoaderIds(application);
        broadcasts = new Broadcasts(context);
        settings = WorkerSettings.of(context.getConf());
        pacing = hintsFor(workers());
        shareOwnJar();
        directory = PrivateTempDirectory.create();
        directory.removeOrphans();
        context.sc().addSparkListener(numbers);
        ScheduledThreadPoolExecutor executor =
                new ScheduledThreadPoolExecutor(1, threads, new ThreadPoolExecutor.DiscardPolicy());
        executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
        thread = executor;
        Future<?> unused = thread.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
        stopListening = RpcChannel.listen(
                context, settings.cluster(), (request, answer) -> thread.execute(() -> serve(request, answer)));
    }

    /** Returns how many tasks Spark could run at once at present, given {@code spark.task.cpus} and the like. */
    @Override
    public int workers() {
        SparkContext spark = context.sc();
        try {
            return Math.max(
                    1,
                    spark.maxNumConcurrentTasks(spark.resourceProfileManager().defaultResourceProfile()));
        } catch (RuntimeException e) {
            // The context is stopping.
            return 1;
        }
    }

    @Override
    public ClassLoaderIds loaders() {
        return loaders;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return LoggerSettings.ofAllConfigured();
    }

    @Override
    public ChunkingHints chunkingHints() {
        return pacing;
    }

    @Override
    public Map<String, String> threadSettings() {
        return SparkJobLauncher.propertiesOfThisThread(context);
    }

    @Override
    public void require(AttemptPolicy policy) {
        if (policy.limitsRate()) {
            throw new UnsupportedOperationException(
                    "A rate limit cannot be kept on Spark, where each executor starts and retries its own tasks. Run this job on a LocalCluster; work that waits for a limit needs no more machines.");
        }
    }

    @Override
    public Path newFile(String prefix) {
        return directory.newFile(prefix);
    }

    @Override
    public void forget(Blob blob) {
        thread.execute(() -> broadcasts.forget(blob));
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        SparkRun run = new SparkRun(this, jobIds.incrementAndGet(), plan, listener);
        runs.put(run.id, run);
        if (closed) {
            run.fail(Backend.CLOSED);
        }
        return run;
    }

    @Override
    public void close() {
        closed = true;
        for (SparkRun run : runs.values()) {
            run.fail(Backend.CLOSED);
            run.close();
        }
        if (jobIds.get() > 0) {
            ExecutorShutdown.send(context, settings.cluster(), threads);
        }
        CompletableFuture.runAsync(this::releaseResources, thread)
                .exceptionally(stopped -> null)
                .completeOnTimeout(null, CLOSE_SECONDS, TimeUnit.SECONDS)
                .join();
        thread.shutdownNow();
        directory.delete();
    }

    /** Runs work on the back end's thread. */
    void after(long millis, Runnable work) {
        Future<?> unused = thread.schedule(work, millis, TimeUnit.MILLISECONDS);
    }

    /** Returns whether a job other than this one has chunks that no Spark task has claimed. */
    boolean hasOthersWaiting(SparkRun asking) {
        return runs.values().stream().anyMatch(run -> run != asking && run.hasWaiting());
    }

    /**
     * Returns a factory of threads with this context class loader. Spark finds its codecs through that loader, and
     * later JDKs do not pass it on to dopar's threads.
     */
    private static ThreadFactory seeingSpark(ClassLoader loader) {
        return work -> {
            Thread thread = new DaemonThreads("spark").newThread(work);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    private void releaseResources() {
        drainingLaunchers.forEach(SparkJobLauncher::cancel);
        broadcasts.close();
        context.sc().removeSparkListener(numbers);
        stopListening.run();
    }

    private void serve(ExecutorRequest request, Consumer<DriverResponse> answer) {
        SparkRun run = runs.get(request.from().job());
        if (request instanceof ExecutorRequest.SlotNumber slot) {
            answer.accept(new DriverResponse.Slot(numbers.slot(slot.executor(), slot.nth())));
        } else if (run == null) {
            answer.accept(new DriverResponse.Leave());
        } else if (request instanceof ExecutorRequest.StaticField field) {
            run.findStaticField(field, answer);
        } else {
            run.serve(request, answer);
        }
    }

    private void tick() {
        pacing = hintsFor(workers());
        runs.values().forEach(SparkRun::tick);
        drainingLaunchers.removeIf(launcher -> launcher.poll() != null || launcher.areOver());
    }

    /** Keeps as many chunks waiting as running, since their pending tasks make dynamic allocation add executors. */
    private static ChunkingHints hintsFor(int workers) {
        long least = Math.max(MIN_CHUNK_NANOS, workers * NANOS_PER_SLOT);
        int bytes = Math.max(4096, Math.min(512 * 1024, (8 << 20) / workers));
        return new ChunkingHints(
                workers, 2 * workers + 2, least, Math.max(least, MAX_CHUNK_NANOS), 32, 1, 16_384, 1, bytes);
    }

    /** Adds dopar's jar to the Spark application, so that executors need no setting to find it. */
    private void shareOwnJar() {
        String location = ClassOrigin.location(SparkBackend.class);
        String name = location.substring(location.lastIndexOf('/') + 1);
        boolean known = context.jars().stream().anyMatch(jar -> jar.endsWith("/" + name));
        if (location.startsWith("file:")
                && name.endsWith(".jar")
                && !context.isLocal()
                && !known
                && SUPPLIED.add(context.sc().applicationId())) {
            context.addJar(location);
        }
    }
}
