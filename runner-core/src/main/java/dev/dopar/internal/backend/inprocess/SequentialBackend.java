package dev.dopar.internal.backend.inprocess;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.backend.scheduler.RateLimiter;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs each chunk in the thread that offers it. Values are copied as they are for workers, so results are the same. */
public final class SequentialBackend implements Backend {

    private final ClassLoaderIds loaders = new ClassLoaderRegistry();
    private final Map<Long, Blob.Copy> standing = new ConcurrentHashMap<>();
    private final Set<InThread> open = ConcurrentHashMap.newKeySet();
    private final TimeoutTimer alarms = new TimeoutTimer();
    private @Nullable PrivateTempDirectory directory;

    @Override
    public int workers() {
        return 1;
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
    public ChunkingHints pacing() {
        return ChunkingHints.ONE_BY_ONE;
    }

    @Override
    public boolean isInProcess() {
        return true;
    }

    @Override
    public synchronized Path newFile(String prefix) {
        if (directory == null) {
            directory = PrivateTempDirectory.create();
            directory.sweep();
        }
        return directory.newFile(prefix);
    }

    @Override
    public void forget(Blob blob) {
        standing.remove(blob.id());
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        InThread run = new InThread(plan, listener);
        open.add(run);
        return run;
    }

    @Override
    public synchronized void close() {
        for (InThread run : open) {
            run.listener.accept(JobEvent.Broken.because(0, Backend.CLOSED));
        }
        if (directory != null) {
            directory.delete();
        }
        alarms.close();
    }

    private final class InThread implements Run {
        private final JobPlan plan;
        private final Consumer<JobEvent> listener;

        /** Several threads may offer calls at once, and each needs its own. */
        private final Queue<InProcessRunner> runners = new ConcurrentLinkedQueue<>();

        private final CountDownLatch closed = new CountDownLatch(1);
        private final RateLimiter starts;
        private boolean started;

        InThread(JobPlan plan, Consumer<JobEvent> listener) {
            this.starts = new RateLimiter(plan.policy().rate());
            this.plan = plan;
            this.listener = listener;
        }

        @Override
        public void offer(Chunk chunk) {
            InProcessRunner runner = runners.poll();
            try {
                runner = runner == null
                        ? new InProcessRunner(
                                plan, chunk, new LoadedJob.Host(loaders, standing, listener, thread -> {}), alarms, 0)
                        : runner;
            } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
                JobEvent.Broken broken = LoadedJob.broken(0, e);
                if (plan.kind() != JobPlan.Kind.CALLS) {
                    listener.accept(broken);
                    return;
                }
                for (long index = chunk.first(); index < chunk.end(); index++) {
                    listener.accept(LoadedJob.notLoaded(broken, 0, index, 0));
                }
                return;
            }
            for (long index = chunk.first(); index < chunk.end(); index++) {
                int attempt = 1;
                while (awaitStart(attempt) && runner.run(chunk, index, attempt, () -> false)) {
                    attempt++;
                }
            }
            runners.add(runner);
        }

        /** Waits out a retry's delay and the rate limit, as the plain loop would. False if the job has ended meanwhile. */
        private boolean awaitStart(int attempt) {
            AttemptPolicy policy = plan.policy();
            if (!policy.limitsRate() && (attempt == 1 || policy.firstDelayNanos() == 0)) {
                return true;
            }
            long now = System.nanoTime();
            try {
                if (closed.await(
                        Math.max(attempt == 1 ? 0 : policy.delayAfter(attempt - 1), starts.nanosToWait(now)),
                        TimeUnit.NANOSECONDS)) {
                    return false;
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return false;
            }
            starts.count(System.nanoTime() + (started ? 0 : RateLimiter.FIRST_START_NANOS));
            started = true;
            return true;
        }

        @Override
        public void abandon(long from, long to) {}

        @Override
        public void close() {
            open.remove(this);
            closed.countDown();
        }
    }
}
