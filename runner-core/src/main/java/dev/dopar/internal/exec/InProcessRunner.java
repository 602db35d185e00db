package dev.dopar.internal.exec;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.ThreadCapture;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a job's tasks on a thread of the program, with their timeouts. One thread uses it at a time. */
final class InProcessRunner {
    private final LoadedJob job;
    private final LoadedJob.Host host;
    private final Alarms alarms;
    private final int worker;
    private final ResultBatch batch;

    /** {@code worker} counts from 1, or is 0 for the calling thread. Throws what decoding the job throws. */
    InProcessRunner(JobPlan plan, Chunk first, LoadedJob.Host host, Alarms alarms, int worker)
            throws ReflectiveOperationException {
        long start = System.nanoTime();
        this.job = new LoadedJob(0, plan, first, host);
        this.host = host;
        this.alarms = alarms;
        int slot = Math.max(0, worker - 1);
        this.worker = worker;
        this.batch = new ResultBatch(job, host.loaders(), worker);
        job.context().useSlot(slot);
        if (job.isWatched()) {
            host.events().accept(new JobEvent.Joined(0, worker, slot, System.nanoTime() - start));
        }
    }

    /**
     * Returns whether another attempt is due; none is after an interrupt. {@code isWaiting} says whether the task is
     * waiting for its output to be taken.
     */
    boolean run(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        Consumer<JobEvent> listener = host.events();
        long started = Logged.now();
        long start = System.nanoTime();
        Future<?> sampling =
                job.isWatched() ? alarms.repeat(TaskSampler.INTERVAL_NANOS, () -> sample(isWaiting)) : null;
        Failure failure;
        try {
            failure = captured(chunk, index, attempt, isWaiting);
        } finally {
            if (sampling != null) {
                sampling.cancel(false);
            }
        }
        long nanos = System.nanoTime() - start;
        job.audit(chunk);
        if (failure == null) {
            listener.accept((JobEvent) batch.take(nanos));
            if (job.plan().kind() == JobPlan.Kind.SETUP) {
                listener.accept(new JobEvent.SetUp(0));
            }
            return false;
        }
        JobEvent.Failed failed = new JobEvent.Failed(0, 0, index, attempt, worker, started, nanos, failure);
        boolean again = job.plan().policy().retries(failure.kind(), attempt)
                && !Thread.currentThread().isInterrupted();
        if (!again || job.plan().hearsOfRetries()) {
            listener.accept(again ? new JobEvent.Retried(failed) : failed);
        }
        return again;
    }

    private void sample(BooleanSupplier isWaiting) {
        JobEvent.Running running = TaskSampler.sample(job, worker, isWaiting.getAsBoolean());
        if (running != null) {
            host.events().accept(running);
        }
    }

    private @Nullable Failure captured(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        if (!job.plan().has(JobPlan.Flag.COLLECTS_OUTPUT)) {
            return attempt(chunk, index, attempt, isWaiting);
        }
        Consumer<Logged> sink = logged -> {
            Sink record = new Sink();
            LogCodec.write(record, logged);
            host.events().accept(new JobEvent.Printed(0, index, attempt, worker, record.toBytes()));
        };
        return new ThreadCapture(host.loaders(), sink)
                .during(() -> Optional.ofNullable(attempt(chunk, index, attempt, isWaiting)))
                .orElse(null);
    }

    private @Nullable Failure attempt(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        long timeout = job.plan().policy().timeoutNanos();
        long started = Logged.now();
        long start = System.nanoTime();
        Object result = null;
        Throwable thrown = null;
        RunningTask outer = RunningTask.setForThread(job.context());
        Alarms.Alarm alarm = timeout == 0 ? null : alarms.set(timeout, isWaiting);
        try {
            job.seek(chunk, index);
            result = job.runNext(index, attempt);
        } catch (Throwable e) {
            thrown = e;
        }
        RunningTask.setForThread(outer);
        byte[] stack = alarm == null ? null : alarm.clear();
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
}
