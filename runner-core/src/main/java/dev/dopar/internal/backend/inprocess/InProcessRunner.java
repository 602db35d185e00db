package dev.dopar.internal.backend.inprocess;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.ThreadOutputCapture;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.task.ResultBatchWriter;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.task.TaskSampler;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.UnsendableException;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a job's tasks on a thread of the program and enforces their timeouts. One thread uses it at a time. */
final class InProcessRunner {
    private final LoadedJob job;
    private final LoadedJob.Host host;
    private final TimeoutTimer timer;
    private final int worker;
    private final ResultBatchWriter batch;

    /** Decodes the job, and throws if that fails. {@code worker} counts from 1, or is 0 for the calling thread. */
    InProcessRunner(JobPlan plan, Chunk first, LoadedJob.Host host, TimeoutTimer timer, int worker)
            throws ReflectiveOperationException {
        long start = System.nanoTime();
        this.job = new LoadedJob(0, plan, first, host);
        this.host = host;
        this.timer = timer;
        int slot = Math.max(0, worker - 1);
        this.worker = worker;
        this.batch = new ResultBatchWriter(job, host.loaders(), worker);
        job.context().useSlot(slot);
        if (job.hasReport()) {
            host.events().accept(new JobEvent.Joined(0, worker, slot, System.nanoTime() - start));
        }
    }

    /**
     * Runs one attempt, and returns whether another should follow, which is never so after an interrupt.
     * {@code isWaiting} says whether the task is waiting for its output to be taken.
     */
    boolean run(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        Consumer<JobEvent> listener = host.events();
        long started = OutputRecord.now();
        long start = System.nanoTime();
        Future<?> sampling = job.hasReport() ? timer.repeat(TaskSampler.INTERVAL_NANOS, () -> sample(isWaiting)) : null;
        TaskFailure failure;
        try {
            failure = captured(chunk, index, attempt, isWaiting);
        } finally {
            if (sampling != null) {
                sampling.cancel(false);
            }
        }
        long nanos = System.nanoTime() - start;
        // The calling thread has a chunk for each task, so it checks large values ever more rarely.
        job.audit(worker == 0 ? chunk.last() || Long.bitCount(index + 1) == 1 : index + 1 == chunk.end());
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
        if (!again || job.plan().wantsRetryEvents()) {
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

    private @Nullable TaskFailure captured(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        if (!job.plan().has(JobPlan.Flag.COLLECTS_OUTPUT)) {
            return attempt(chunk, index, attempt, isWaiting);
        }
        Consumer<OutputRecord> sink = record -> {
            ByteOutput encoded = new ByteOutput();
            OutputRecordCodec.write(encoded, record);
            host.events().accept(new JobEvent.Printed(0, index, attempt, worker, encoded.toBytes()));
        };
        return new ThreadOutputCapture(host.loaders(), sink)
                .during(() -> Optional.ofNullable(attempt(chunk, index, attempt, isWaiting)))
                .orElse(null);
    }

    private @Nullable TaskFailure attempt(Chunk chunk, long index, int attempt, BooleanSupplier isWaiting) {
        long timeout = job.plan().policy().timeoutNanos();
        long started = OutputRecord.now();
        long start = System.nanoTime();
        Object result = null;
        Throwable thrown = null;
        RunningTask outer = RunningTask.setForThread(job.context());
        TimeoutTimer.Alarm alarm = timeout == 0 ? null : timer.set(timeout, isWaiting);
        try {
            job.seek(chunk, index);
            result = job.runNext(index, attempt);
        } catch (Throwable e) {
            thrown = e;
        }
        RunningTask.setForThread(outer);
        byte[] stack = alarm == null ? null : alarm.clear();
        if (stack != null) {
            return TaskFailure.timedOut(timeout, stack);
        } else if (thrown != null) {
            if (thrown instanceof InterruptedException) {
                // This was no timeout, so the interrupt was meant for the thread itself.
                Thread.currentThread().interrupt();
            }
            return job.failureOf(thrown);
        }
        try {
            batch.begin(0, index, attempt, false);
            batch.add(result, started, System.nanoTime() - start);
            return null;
        } catch (UnsendableException e) {
            return job.failureOfResult(e);
        }
    }
}
