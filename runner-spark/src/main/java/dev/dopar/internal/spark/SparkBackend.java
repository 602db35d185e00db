package dev.dopar.internal.spark;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Pacing;
import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.backend.SerialThread;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.launch.WorkerCommand;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.MessageBytes;
import dev.dopar.internal.wire.Policy;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Backend} on Spark. One thread of its own talks to Spark and owns the state here and in each
 * {@link SparkRun}; Spark's callbacks only decode events and post to it.
 */
public final class SparkBackend implements Backend {
    static final String STOPPED = "The SparkContext has been stopped. Start a new one, and a new SparkCluster on it.";

    private static final String OPTIONS = "spark.dopar.worker.jvmOptions";

    /** A smaller blob travels inside its job's broadcast, or with its chunk. */
    private static final int OWN_BROADCAST_BYTES = 32 * 1024;

    final JavaSparkContext context;
    final SerialThread thread = new SerialThread("spark");
    final List<SparkRun> setups = new ArrayList<>();

    private final String id = UUID.randomUUID().toString();
    private final Loaders loaders = new DriverLoaders();
    private final List<String> jvmOptions = new ArrayList<>();
    private final PrivateDirectory directory;
    private final AtomicLong jobIds = new AtomicLong();
    private final Map<Long, SparkRun> runs = new ConcurrentHashMap<>();
    private final Set<Long> liveBlobs = new HashSet<>();
    private final Map<Long, Broadcast<byte[]>> largeBlobs = new HashMap<>();
    private final Map<String, Integer> workerNumbers = new HashMap<>();
    private final Map<String, Integer> lanes = new HashMap<>();
    private volatile boolean used;
    private volatile boolean closed;

    public SparkBackend(JavaSparkContext context) {
        if (context.sc().isStopped()) {
            throw new IllegalStateException(STOPPED);
        }
        this.context = context;
        String given = context.getConf().get(OPTIONS, "").strip();
        Collections.addAll(jvmOptions, "-Xmx1g", "-Dfile.encoding=" + Charset.defaultCharset());
        jvmOptions.addAll(given.isEmpty() ? List.of() : List.of(given.split("\\s+")));
        WorkerCommand.check(jvmOptions);
        shareOwnJar();
        directory = PrivateDirectory.create();
        directory.sweep();
    }

    @Override
    public int workers() {
        return context.sc().isStopped() ? 1 : Math.max(1, context.defaultParallelism());
    }

    @Override
    public Loaders loaders() {
        return loaders;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return LogLevels.ofAllConfigured();
    }

    /** Spark takes tens of milliseconds to place a task, so chunks hold far more work than local ones. */
    @Override
    public Pacing pacing() {
        return new Pacing(2 * workers(), 1_500_000_000, 4_000_000_000L, 32, 16_384, 16, 512 * 1024);
    }

    @Override
    public void require(Policy policy) {
        if (policy.limitsRate()) {
            throw new UnsupportedOperationException(
                    "A rate limit cannot be kept on Spark, where Spark decides when a task starts. Run this job on a LocalCluster; work that waits for a limit needs no more machines.");
        }
    }

    @Override
    public Path newFile(String prefix) {
        return directory.newFile(prefix);
    }

    @Override
    public void forget(Blob blob) {
        thread.execute(() -> {
            liveBlobs.remove(blob.id());
            drop(largeBlobs.remove(blob.id()));
        });
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        SparkRun run = new SparkRun(this, jobIds.incrementAndGet(), plan, listener);
        runs.put(run.id, run);
        used = true;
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
        thread.execute(() -> largeBlobs.values().forEach(this::drop));
        thread.close();
        if (used) {
            ExecutorShutdown.send(context, id);
        }
        directory.delete();
    }

    void remove(SparkRun run) {
        runs.remove(run.id);
        setups.remove(run);
    }

    /** Frees executors' copies; Spark frees the driver's once nothing refers to it. */
    void drop(@Nullable Broadcast<byte[]> broadcast) {
        if (broadcast != null && !context.sc().isStopped()) {
            broadcast.unpersist(false);
        }
    }

    void writeBlob(Sink out, Blob blob) throws IOException {
        liveBlobs.add(blob.id());
        boolean large = blob.size() > OWN_BROADCAST_BYTES;
        if (large && !largeBlobs.containsKey(blob.id())) {
            Path file = blob.file();
            largeBlobs.put(blob.id(), context.broadcast(file == null ? blob.bytes() : Files.readAllBytes(file)));
        }
        MessageBytes.write(
                out, new Command.PutBlob(blob.id(), "", blob.size(), large ? Message.NO_BODY : blob.bytes()));
    }

    ChunkFunction functionFor(ChunkFunction.JobRef job) {
        return new ChunkFunction(
                id,
                jvmOptions,
                job,
                setups.stream().map(SparkRun::asSetup).toList(),
                new HashMap<>(largeBlobs),
                new ChunkFunction.Live(new HashSet<>(runs.keySet()), new HashSet<>(liveBlobs)));
    }

    /** Each slot numbers its workers from 1, so they are numbered again here. */
    synchronized int numberOf(String slot, int worker) {
        return workerNumbers.computeIfAbsent(slot + worker, unseen -> workerNumbers.size() + 1);
    }

    synchronized int laneOf(String slot) {
        return lanes.computeIfAbsent(slot, unseen -> lanes.size());
    }

    /** So that executors need no setting to find dopar. */
    private void shareOwnJar() {
        String location = ClassOrigin.location(SparkBackend.class);
        String name = location.substring(location.lastIndexOf('/') + 1);
        boolean known = scala.jdk.javaapi.CollectionConverters.asJava(
                        context.sc().listJars())
                .stream()
                .anyMatch(jar -> jar.endsWith("/" + name));
        if (location.startsWith("file:") && name.endsWith(".jar") && !context.isLocal() && !known) {
            context.addJar(location);
        }
    }
}
