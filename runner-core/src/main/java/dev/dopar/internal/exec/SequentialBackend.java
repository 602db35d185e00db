package dev.dopar.internal.exec;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.backend.AwakeClock;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Daemons;
import dev.dopar.internal.backend.Pacing;
import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.code.LoaderRegistry;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.ThreadCapture;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs each chunk in the thread that offers it. Values are copied as they are for workers, so results are the same. */
public final class SequentialBackend implements Backend {
    private static final long CHECK_MILLIS = 10;

    private final Loaders loaders = new LoaderRegistry();
    private final Map<Long, Blob.Copy> standing = new ConcurrentHashMap<>();
    private final Set<InThread> open = ConcurrentHashMap.newKeySet();
    private @Nullable PrivateDirectory directory;
    private @Nullable ScheduledThreadPoolExecutor alarms;

    @Override
    public int workers() {
        return 1;
    }

    @Override
    public Loaders loaders() {
        return loaders;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return Map.of();
    }

    @Override
    public Pacing pacing() {
        return Pacing.ONE_BY_ONE;
    }

    @Override
    public boolean isInProcess() {
        return true;
    }

    @Override
    public synchronized Path newFile(String prefix) {
        if (directory == null) {
            directory = PrivateDirectory.create();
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
        if (alarms != null) {
            alarms.shutdownNow();
        }
    }

    private synchronized Future<?> repeat(Runnable check, long nanos) {
        if (alarms == null) {
            alarms = new ScheduledThreadPoolExecutor(1, new Daemons("timeouts"));
            alarms.setRemoveOnCancelPolicy(true);
        }
        return alarms.scheduleWithFixedDelay(check, nanos, nanos, TimeUnit.NANOSECONDS);
    }

    private final class InThread implements Run {
        private final JobPlan plan;
        private final Consumer<JobEvent> listener;

        /** Several threads may offer calls at once, and each needs its own. */
        private final Queue<Runner> runners = new ConcurrentLinkedQueue<>();

        InThread(JobPlan plan, Consumer<JobEvent> listener) {
            this.plan = plan;
            this.listener = listener;
        }

        @Override
        public void offer(Chunk chunk) {
            Runner runner = runners.poll();
            try {
                runner = runner == null
                        ? new Runner(
                                new LoadedJob(
                                        0, plan, chunk, new LoadedJob.Host(loaders, standing, listener, thread -> {})),
                                listener)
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
                runner.run(chunk, index);
            }
            runners.add(runner);
        }

        @Override
        public void abandon(long from, long to) {}

        @Override
        public void close() {
            open.remove(this);
        }
    }

    private final class Runner {
        private final LoadedJob job;
        private final Consumer<JobEvent> listener;
        private final ResultBatch batch;
        private byte @Nullable [] stuckAt;
        private boolean running;

        Runner(LoadedJob job, Consumer<JobEvent> listener) {
            this.job = job;
            this.listener = listener;
            this.batch = new ResultBatch(job, loaders, 0);
        }

        void run(Chunk chunk, long index) {
            for (int attempt = 1; ; attempt++) {
                long started = Logged.now();
                long start = System.nanoTime();
                Failure failure = captured(chunk, index, attempt);
                long nanos = System.nanoTime() - start;
                job.audit(chunk);
                if (failure == null) {
                    listener.accept((JobEvent) batch.take(nanos));
                    if (job.plan().kind() == JobPlan.Kind.SETUP) {
                        listener.accept(new JobEvent.SetUp(0));
                    }
                    return;
                } else if (!job.plan().policy().retries(failure.kind(), attempt)
                        || Thread.currentThread().isInterrupted()) {
                    listener.accept(new JobEvent.Failed(0, 0, index, attempt, 0, started, nanos, failure));
                    return;
                }
            }
        }

        private @Nullable Failure captured(Chunk chunk, long index, int attempt) {
            if (!job.plan().has(JobPlan.Flag.COLLECTS_OUTPUT)) {
                return attempt(chunk, index, attempt);
            }
            Consumer<Logged> sink = logged -> {
                Output record = new Output(128, -1);
                LogCodec.write(record, logged);
                listener.accept(new JobEvent.Printed(0, index, attempt, 0, record.toBytes()));
            };
            return new ThreadCapture(loaders, sink)
                    .during(() -> Optional.ofNullable(attempt(chunk, index, attempt)))
                    .orElse(null);
        }

        private @Nullable Failure attempt(Chunk chunk, long index, int attempt) {
            long timeout = job.plan().policy().timeoutNanos();
            long started = Logged.now();
            long start = System.nanoTime();
            Object result = null;
            Throwable thrown = null;
            RunningTask outer = RunningTask.setForThread(job.context());
            Future<?> alarm = timeout == 0 ? null : arm(timeout);
            try {
                job.seek(chunk, index);
                result = job.runNext(index, attempt);
            } catch (Throwable e) {
                thrown = e;
            }
            RunningTask.setForThread(outer);
            byte[] stack = alarm == null ? null : disarm(alarm);
            if (stack != null) {
                return Failure.timedOut(timeout, stack);
            } else if (thrown != null) {
                if (thrown instanceof InterruptedException) {
                    // The interrupt was meant for the caller.
                    Thread.currentThread().interrupt();
                }
                return job.failureOf(thrown);
            }
            try {
                batch.begin(0, index, attempt, false);
                batch.add(result, started, System.nanoTime() - start);
                return null;
            } catch (Unshippable e) {
                return job.failureOfResult(e);
            }
        }

        private synchronized Future<?> arm(long timeout) {
            Thread caller = Thread.currentThread();
            running = true;
            stuckAt = null;
            AwakeClock clock = new AwakeClock(10 * CHECK_MILLIS);
            return repeat(
                    () -> {
                        if (clock.nanos() >= timeout) {
                            ring(caller);
                        }
                    },
                    Math.min(timeout, TimeUnit.MILLISECONDS.toNanos(CHECK_MILLIS)));
        }

        private synchronized void ring(Thread caller) {
            if (running && stuckAt == null) {
                stuckAt = Failure.stackOf(caller, "where the task was stuck");
                caller.interrupt();
            }
        }

        private synchronized byte @Nullable [] disarm(Future<?> alarm) {
            alarm.cancel(false);
            running = false;
            if (stuckAt != null) {
                Thread.interrupted();
            }
            return stuckAt;
        }
    }
}
