package dev.dopar.internal.backend.inprocess;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.scheduler.RateLimiter;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.SetUpDefaults;
import dev.dopar.internal.task.LoadedJob;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A job whose chunks run in the thread that offers them, one task after another. */
final class CallingThreadRun implements InProcessBackend.OpenRun {
    private final InProcessBackend backend;
    private final JobPlan plan;
    private final Consumer<JobEvent> listener;

    /** The idle runners. Several threads may offer calls at once, and each needs a runner of its own. */
    private final Queue<InProcessRunner> runners = new ConcurrentLinkedQueue<>();

    private final CountDownLatch closed = new CountDownLatch(1);
    private final RateLimiter starts;
    private boolean started;

    CallingThreadRun(InProcessBackend backend, JobPlan plan, Consumer<JobEvent> listener) {
        this.backend = backend;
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
                            plan,
                            chunk,
                            new LoadedJob.Host(
                                    backend.loaders(),
                                    backend.clusterExports,
                                    new SetUpDefaults(),
                                    listener,
                                    thread -> null),
                            backend.timer,
                            0)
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

    /**
     * Waits for a retry's delay and the rate limit, as the plain loop would. Returns false if the job is closed or the
     * thread is interrupted meanwhile.
     */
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
        backend.closed(this);
        closed.countDown();
    }

    @Override
    public void shutDown() {
        listener.accept(JobEvent.Broken.because(0, Backend.CLOSED));
    }
}
