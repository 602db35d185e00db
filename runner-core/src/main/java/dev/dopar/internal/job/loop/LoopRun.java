package dev.dopar.internal.job.loop;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.job.crosscheck.CrossCheck;
import dev.dopar.internal.job.delivery.BufferLimits;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.job.delivery.EventInbox;
import dev.dopar.internal.job.delivery.JobErrors;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.JobWarnings;
import dev.dopar.internal.job.delivery.ResultSequencer;
import dev.dopar.internal.job.delivery.SpooledEvent;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.report.CallingThreadClock;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.warning.ClosureWarnings;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of a loop, as a cursor over its tasks. The thread that calls {@link #advance} reads the input, decodes
 * results, prints output and reports progress. So user code never runs on a back end's threads, and a program that
 * stops asking for results stops the job from running ahead. Whatever must continue while the calling thread is blocked
 * is done by the {@link EventInbox} and by {@link #watch}.
 */
public final class LoopRun implements AutoCloseable {
    /**
     * How long the calling thread waits for earlier tasks after a failure. Quick ones get to finish, so that the output
     * and the error match the plain loop's, but slow ones do not delay the error.
     */
    private static final long FAILURE_GRACE_NANOS = 500_000_000;

    /** While a result is ready, reading ahead may delay it by about this long. */
    private static final long FEED_NANOS = 5_000_000;

    /** The objects that a run needs, which are prepared before it starts. */
    public record Parts(
            ClusterContext cluster,
            JobOptions options,
            JobWarnings warnings,
            JobPlan plan,
            ClosureWarnings review,
            InputSource inputs,
            @Nullable CheckpointRecorder recorder,
            @Nullable CrossCheck crossCheck,
            @Nullable ReportUpdater reportUpdater) {
        CallingThreadClock clock() {
            return reportUpdater == null ? CallingThreadClock.NONE : reportUpdater.report.callingThreadClock();
        }
    }

    private final Parts parts;
    private final JobOptions options;
    private final boolean lazy;
    private final Consumer<LoopRun> onRelease;
    private final EventInbox inbox;
    private final ResultSequencer sequencer;
    private final ProgressMeter progress;
    private final ChunkSizer sizer;
    private final InputPartResolver inputParts;
    private final InputFeeder feeder;
    private final Backend.Run run;
    private final AtomicBoolean released = new AtomicBoolean();

    /** Supplies the exception for the calling thread to throw. Null unless the run has been cancelled. */
    private volatile @Nullable Supplier<RuntimeException> cancellation;

    /** The calling thread while it waits for the next task, or else null. */
    private volatile @Nullable Thread waitingThread;

    private volatile @Nullable String whyStopped;
    private boolean closed;
    private @Nullable EndedTask ended;
    private long graceLeft = FAILURE_GRACE_NANOS;
    private long skipped;
    private String firstSkipped = "";

    /** {@code lazy} means that the program takes results at its own pace. {@code onRelease} frees the parts. */
    public LoopRun(Parts parts, ChunkSizer sizer, boolean lazy, Consumer<LoopRun> onRelease) {
        Backend backend = parts.cluster().backend;
        this.parts = parts;
        this.options = parts.options();
        this.lazy = lazy;
        this.onRelease = onRelease;
        SharedObjects shared = parts.review().statics.shared;
        Events events = new Events();
        inbox = new EventInbox(backend, BufferLimits.ofLoop(), options.onError == JobOptions.OnError.STOP);
        if (parts.recorder() != null) {
            inbox.recordWith(parts.recorder());
        }
        if (parts.reportUpdater() != null) {
            inbox.showTo(parts.reportUpdater().report::accept);
        }
        sequencer = new ResultSequencer(
                options,
                inbox,
                new ValueReader(backend.loaders(), shared),
                parts.review().statics.reach().userClass(),
                events);
        progress = new ProgressMeter(options);
        this.sizer = sizer;
        inputParts = new InputPartResolver(backend.loaders(), shared);
        run = inbox.open(backend, parts.plan());
        feeder = new InputFeeder(parts, run, sizer, inputParts, events);
    }

    /** Moves to the next task, or merged group of tasks, and prints its output. Returns false at the end of the job. */
    public boolean advance() {
        if (parts.reportUpdater() == null) {
            return next();
        }
        parts.clock().switchTo(CallingThreadClock.Activity.SENDING);
        try {
            return next();
        } catch (RuntimeException | Error e) {
            whyStopped = Objects.requireNonNullElse(
                    e instanceof CancellationException ? e.getMessage() : null, Text.safely(e));
            throw e;
        } finally {
            parts.clock().switchTo(CallingThreadClock.Activity.TAKING_RESULTS);
        }
    }

    private boolean next() {
        while (cancellation != null || !sequencer.nextValue()) {
            ended = null;
            if (closed || !awaitTask()) {
                return false;
            } else if (accept(sequencer.task())) {
                return true;
            }
        }
        return true;
    }

    /** Sets the report's reason for stopping, unless it already has one. "" means that the job ran to its end. */
    public void stoppedBecause(String why) {
        whyStopped = Objects.requireNonNullElse(whyStopped, why);
    }

    public @Nullable Object value() {
        return sequencer.value();
    }

    /** Returns the current task. Use this only in a job that keeps failures as outcomes. */
    public EndedTask ended() {
        return requireNonNull(ended);
    }

    /** Ends the run and cancels any remaining tasks. Calling thread only. */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        stoppedBecause("The program took no more results.");
        try {
            run.close();
            if (!released.get()) {
                inbox.finishRecording();
                sequencer.close();
            }
            if (skipped > 0) {
                parts.warnings()
                        .warn(
                                "skipped",
                                "Skipped " + Text.count(skipped, "failed task") + ". The first: " + firstSkipped);
            }
            progress.finish(feeder.total());
        } finally {
            cancel();
            parts.inputs().close();
        }
    }

    /** Cancels the run, from any thread. The next {@link #advance} throws {@link CancellationException}. */
    public void cancel() {
        release(() -> new CancellationException("The job was cancelled."));
    }

    /** Fails the run, from any thread. The next {@link #advance} throws {@link IllegalStateException}. */
    public void fail(String reason) {
        release(() -> new IllegalStateException(reason));
    }

    /** Offers a partial chunk and notices an interrupt while the calling thread is blocked. Runs on another thread. */
    public void watch() {
        feeder.offerIfBlocked();
        Thread waiting = waitingThread;
        if (waiting != null && waiting.isInterrupted() && cancellation == null) {
            cancellation = JobErrors::interrupted;
            run.close();
        }
    }

    private void release(Supplier<RuntimeException> thrown) {
        if (released.compareAndSet(false, true)) {
            cancellation = thrown;
            run.close();
            inbox.close();
            progress.close();
            onRelease.accept(this);
            if (parts.reportUpdater() != null) {
                parts.reportUpdater()
                        .finish(Objects.requireNonNullElse(
                                whyStopped, String.valueOf(thrown.get().getMessage())));
            }
        }
    }

    /** Applies the job's error policy to a task. Returns false to skip the task, and throws if it ends the job. */
    private boolean accept(TaskCompletion task) {
        TaskFailure failure = task.failure();
        if (failure == null && !options.deliversIndividually()) {
            return true;
        }
        Object input = feeder.window.inputAt(task.index());
        if (parts.reportUpdater() != null) {
            parts.reportUpdater().ended(task, parts.cluster().backend.loaders());
        }
        examine(task, input);
        if (failure != null && options.onError == JobOptions.OnError.SKIP && skipped++ > 0) {
            return false;
        }
        RuntimeException error = failure == null ? null : parts.cluster().errors.ofTask(task, input);
        if (error != null && options.onError == JobOptions.OnError.STOP) {
            throw error;
        } else if (error != null && options.onError == JobOptions.OnError.SKIP) {
            firstSkipped =
                    String.valueOf(error.getMessage()).lines().findFirst().orElse("");
            return false;
        }
        ended = new EndedTask(task, input, error);
        return true;
    }

    /** Shows warnings that may explain a task's exception, and cross-checks the task if the job asks for that. */
    private void examine(TaskCompletion task, @Nullable Object input) {
        TaskFailure failure = task.failure();
        if (failure != null && failure.kind() != TaskFailure.Kind.THREW) {
            return;
        } else if (failure != null && ThrowableSerializer.isCausedBy(failure.thrown(), NullPointerException.class)) {
            parts.review().showDeferred();
        }
        CrossCheck check = parts.crossCheck();
        if (check != null && check.covers(task.index())) {
            Throwable thrown = failure == null
                    ? null
                    : ThrowableSerializer.decode(
                            failure.thrown(), parts.cluster().backend.loaders());
            parts.clock().switchTo(CallingThreadClock.Activity.WAITING);
            check.check(
                    task.index(),
                    input,
                    PreparedInput.payloadOf(input),
                    new CrossCheck.Observed(
                            task.attempt().number(), task.value(), thrown, task.restored() ? null : task.logs()));
        }
    }

    /** Reads input and handles events until the next task is ready. Returns false at the end of the job. */
    private boolean awaitTask() {
        if (sequencer.isInBatch() && cancellation == null && sequencer.step() == ResultSequencer.Step.TASK) {
            return true;
        }
        waitingThread = Thread.currentThread();
        try {
            long feedUntil = System.nanoTime() + FEED_NANOS;
            while (true) {
                checkCancelled();
                sequencer.catchUp();
                progress.update(feeder.total());
                if (inbox.earliestFailure() != Long.MAX_VALUE) {
                    feeder.stop();
                }
                boolean ready = sequencer.isReady();
                if (feeder.canFeed(!ready) && !isBusy(ready, feedUntil)) {
                    feeder.feed();
                } else if (feeder.isDrained()) {
                    end();
                    return false;
                } else if (ready ? sequencer.step() == ResultSequencer.Step.TASK : printOrWait()) {
                    return true;
                }
            }
        } finally {
            waitingThread = null;
        }
    }

    /** Returns whether reading more input should wait until buffered results or output have been handled. */
    private boolean isBusy(boolean ready, long feedUntil) {
        return (ready && System.nanoTime() - feedUntil > 0) || (feeder.window.spans() > 0 && inbox.isPaused());
    }

    /** Prints the output of the unfinished next task, or waits for it. Returns whether a task was delivered. */
    private boolean printOrWait() {
        long failed = inbox.earliestFailure();
        boolean failing = failed != Long.MAX_VALUE || (feeder.inputFailure() != null && !lazy);
        if (failing && graceLeft <= 0) {
            run.close();
            sequencer.skipTo(failed);
            if (failed == Long.MAX_VALUE) {
                end();
            }
            return false;
        }
        long start = System.nanoTime();
        ResultSequencer.Step step = sequencer.step();
        try {
            if (step == ResultSequencer.Step.IDLE) {
                parts.clock().switchTo(CallingThreadClock.Activity.WAITING);
                // Wait only briefly, since a progress update is due, or more workers may have joined.
                inbox.await(ProgressMeter.INTERVAL_NANOS);
                parts.clock().switchTo(CallingThreadClock.Activity.SENDING);
            }
        } catch (InterruptedException e) {
            throw JobErrors.interrupted();
        }
        // A longer step means that the process was suspended or the terminal stalled, so it does not count in full.
        graceLeft -= failing ? Math.min(System.nanoTime() - start, 2 * ProgressMeter.INTERVAL_NANOS) : 0;
        return step == ResultSequencer.Step.TASK;
    }

    private void checkCancelled() {
        Supplier<RuntimeException> thrown = cancellation;
        if (thrown != null) {
            throw thrown.get();
        } else if (Thread.currentThread().isInterrupted()) {
            throw JobErrors.interrupted();
        }
    }

    private void end() {
        Throwable inputFailure = feeder.inputFailure();
        if (inputFailure != null) {
            throw JobErrors.<RuntimeException>sneakyThrow(inputFailure);
        }
        stoppedBecause("");
        close();
    }

    /** Updates the input window, chunk sizer, progress and report as tasks end. */
    private final class Events implements ResultSequencer.Listener, InputFeeder.UnsentTaskListener {
        @Override
        public void arrived(SpooledEvent.Summary summary) {
            feeder.window.ended(summary.first(), summary.count());
            sizer.measure(summary.count(), summary.busyNanos(), summary.failed() ? 0 : summary.bytes());
            progress.ended(summary.count(), summary.failed());
        }

        @Override
        public void end(long first, int count) {
            feeder.window.used(first, count);
        }

        @Override
        public void undecodable(long index, TaskFailure failure) {
            if (parts.reportUpdater() != null) {
                parts.reportUpdater().report.failAfterAll(index, failure);
            }
        }

        @Override
        public void decoding(long index) {
            inputParts.setInput(PreparedInput.payloadOf(feeder.window.inputAt(index)));
        }

        @Override
        public void notice(JobEvent event) {
            if (event instanceof JobEvent.Warned warned) {
                parts.warnings().warn(warned.key(), warned.text());
            } else if (event instanceof JobEvent.Retried retried) {
                if (options.policy.firstDelayNanos() > 0) {
                    feeder.window.delayed(retried.attempt().index());
                }
            } else if (event instanceof JobEvent.Broken broken) {
                throw parts.cluster().errors.ofJob(broken);
            }
        }

        @Override
        public void restored(TaskCompletion end) {
            progress.restored();
            if (parts.reportUpdater() != null) {
                parts.reportUpdater().report.restored();
            }
            sequencer.addRestored(end);
        }

        @Override
        public void refused(long index, TaskFailure failure) {
            inbox.accept(new JobEvent.Failed(0, 0, index, 1, 0, OutputRecord.now(), 0, failure));
        }
    }
}
