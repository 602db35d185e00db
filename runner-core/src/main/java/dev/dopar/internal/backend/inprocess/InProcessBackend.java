package dev.dopar.internal.backend.inprocess;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The back end that runs tasks in the program's own JVM. Values are copied as they are for workers, so the results are
 * the same, but a task that crashes the JVM takes the program with it.
 */
public final class InProcessBackend implements Backend {
    /** A job on this back end. */
    interface OpenRun extends Run {
        /** Ends the job because the back end is closing. It returns in bounded time. */
        void shutDown();
    }

    private interface RunFactory {
        OpenRun open(InProcessBackend backend, JobPlan plan, Consumer<JobEvent> listener);
    }

    /** The decoded values of the cluster's own exports, by the id of their blob. */
    final Map<Long, Blob.Copy> clusterExports = new ConcurrentHashMap<>();

    final TimeoutTimer timer = new TimeoutTimer();

    private final ClassLoaderIds loaders = new ClassLoaderRegistry();
    private final Set<OpenRun> open = ConcurrentHashMap.newKeySet();
    private final ChunkingHints hints;
    private final RunFactory runs;
    private final boolean ownsDirectory;
    private @Nullable PrivateTempDirectory directory;

    private InProcessBackend(ChunkingHints hints, @Nullable PrivateTempDirectory borrowed, RunFactory runs) {
        this.directory = borrowed;
        this.ownsDirectory = borrowed == null;
        this.hints = hints;
        this.runs = runs;
    }

    /** Returns a back end that runs each chunk in the thread that offers it. */
    public static InProcessBackend sequential() {
        return new InProcessBackend(ChunkingHints.ONE_BY_ONE, null, CallingThreadRun::new);
    }

    /**
     * Returns a back end that runs one loop on threads. It is only for dopar's own tasks that start a process, and that
     * end within {@code stopMillis} of an interrupt. Its files go in {@code directory}, which it does not delete.
     */
    public static InProcessBackend onThreads(int threads, PrivateTempDirectory directory, long stopMillis) {
        return new InProcessBackend(ChunkingHints.oneTaskPerChunk(threads), directory, (backend, plan, listener) -> {
            if (!backend.open.isEmpty() || plan.kind() != JobPlan.Kind.LOOP) {
                throw new IllegalStateException("This back end runs one loop");
            }
            return new ThreadPoolRun(backend, stopMillis, plan, listener);
        });
    }

    @Override
    public int workers() {
        return hints.workers();
    }

    @Override
    public ClassLoaderIds loaders() {
        return loaders;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return Map.of();
    }

    @Override
    public ChunkingHints chunkingHints() {
        return hints;
    }

    @Override
    public boolean isInProcess() {
        return true;
    }

    @Override
    public synchronized Path newFile(String prefix) {
        if (directory == null) {
            directory = PrivateTempDirectory.create();
            directory.removeOrphans();
        }
        return directory.newFile(prefix);
    }

    @Override
    public void forget(Blob blob) {
        clusterExports.remove(blob.id());
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        OpenRun run = runs.open(this, plan, listener);
        open.add(run);
        return run;
    }

    @Override
    public void close() {
        open.forEach(OpenRun::shutDown);
        timer.close();
        synchronized (this) {
            if (directory != null && ownsDirectory) {
                directory.delete();
            }
        }
    }

    /** Forgets a job that has left nothing running. */
    void closed(OpenRun run) {
        open.remove(run);
    }
}
