package dev.dopar.internal.job;

import static java.util.Objects.requireNonNull;

import dev.dopar.TaskException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.check.CrossCheck;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.ship.JobStatics;
import dev.dopar.internal.ship.Losses;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One run of a job, as a cursor over its tasks. The thread that calls {@link #advance} does all of the work: it reads
 * the input, decodes results, prints output and reports progress. So user code never runs on a back end's threads,
 * and a caller that stops asking stops the job from running ahead.
 */
public final class JobRun implements AutoCloseable {
    /**
     * After a failure, how long earlier tasks may still take. Quick ones get to finish, so that the output and the
     * error are the plain loop's; slow ones do not hold the error back.
     */
    private static final long FAILURE_GRACE_NANOS = 500_000_000;

    /** While a result is ready, reading ahead may delay it by about this long. */
    private static final long FEED_NANOS = 5_000_000;

    private final Options options;
    private final Inputs inputs;
    private final Loaders loaders;
    private final boolean lazy;
    private final Inbox inbox;
    private final Transcript transcript;
    private final @Nullable Recorder recorder;
    private final ProgressMeter progress;
    private final Arrivals arrivals;
    private final Feeder feeder;
    private final Backend.Run run;
    private final Runnable release;
    private final ValueReader reader;
    private final JobStatics statics;
    private final InputObjects inputObjects;
    private final @Nullable CrossCheck crossCheck;

    private final AtomicBoolean released = new AtomicBoolean();
    private volatile @Nullable String cancelledBecause;
    private boolean closed;

    private JobEvent.@Nullable Results batch;
    private TaskLogs batchLogs = new TaskLogs(Message.NO_BODY);
    private boolean batchIsPlain;
    private int position;
    private int batchSize;

    private @Nullable Object value;
    private @Nullable Ended ended;
    private long stopAt = Long.MAX_VALUE;
    private long graceLeft = FAILURE_GRACE_NANOS;
    private long skipped;
    private @Nullable TaskException firstSkipped;

    /** What {@link Engine} has prepared; {@code release} gives it all back. */
    record Parts(
            Backend backend,
            JobPlan plan,
            JobStatics statics,
            Inputs inputs,
            Inbox inbox,
            Transcript transcript,
            @Nullable Recorder recorder,
            @Nullable CrossCheck crossCheck,
            Consumer<JobRun> release) {}

    JobRun(Options options, Parts parts, boolean lazy) {
        Backend backend = parts.backend();
        this.options = options;
        this.lazy = lazy;
        inputs = parts.inputs();
        loaders = backend.loaders();
        inbox = parts.inbox();
        transcript = parts.transcript();
        recorder = parts.recorder();
        release = () -> parts.release().accept(this);
        statics = parts.statics();
        crossCheck = parts.crossCheck();
        inputObjects = new InputObjects(loaders, statics.shared);
        reader = new ValueReader(loaders, statics.shared);
        progress = new ProgressMeter(options);
        ChunkSizer sizer = new ChunkSizer(backend.pacing(), options.chunkSize, backend.workers());
        arrivals = new Arrivals(options, inbox, transcript, sizer, progress, recorder, loaders);
        run = backend.open(parts.plan(), inbox::add);
        Checkpoint checkpoint = recorder == null ? null : recorder.checkpoint;
        feeder = new Feeder(inputs, backend, run, sizer, parts.statics(), checkpoint, arrivals, inputObjects);
    }

    /** Moves to the next task, or under {@code reduce} the next merged run of tasks, and prints its output. */
    public boolean advance() {
        while (true) {
            if (position < batchSize) {
                if (batchIsPlain ? nextPlain() : nextInBatch()) {
                    return true;
                }
                continue;
            }
            endBatch();
            Object next = closed ? null : awaitNext();
            if (next == null) {
                return false;
            } else if (next instanceof Inbox.Held held) {
                beginBatch((JobEvent.Results) inbox.take(held));
            } else if (next instanceof Recorder.Restored restored) {
                useRestored(restored);
                return true;
            } else {
                JobEvent.Failed failed = (JobEvent.Failed) next;
                Object input = inputAt(failed.index());
                List<TaskLine> logs = transcript.end(failed.index(), 0, 0, Message.NO_BODY);
                examine(failed, logs);
                feeder.used(failed.index(), 1);
                if (fail(failed, input, logs)) {
                    return true;
                }
            }
        }
    }

    public @Nullable Object value() {
        return value;
    }

    /** Only where failures are kept. */
    public Ended ended() {
        return requireNonNull(ended);
    }

    private boolean nextPlain() {
        try {
            value = readResult(requireNonNull(batch), position);
            position++;
            return true;
        } catch (Unshippable e) {
            return failToDecode(requireNonNull(batch), position++, e, List.of());
        }
    }

    private boolean nextInBatch() {
        JobEvent.Results results = requireNonNull(batch);
        int offset = position;
        List<TaskLine> logs;
        do {
            logs = transcript.end(
                    results.first() + position, results.attempt(), results.worker(), batchLogs.takeAt(position));
        } while (++position < batchSize && results.folded());
        Unshippable undecodable = null;
        try {
            value = readResult(results, offset);
        } catch (Unshippable e) {
            undecodable = e;
        }
        long started = options.isDetailed() ? reader.readNumber() : 0;
        long nanos = options.isDetailed() ? reader.readNumber() : 0;
        if (undecodable != null) {
            return failToDecode(results, offset, undecodable, logs);
        }
        crossCheck(results.first() + offset, new CrossCheck.Observed(results.attempt(), value, null, logs));
        if (options.onError == Options.OnError.KEEP) {
            long index = results.first() + offset;
            ended = new Ended(
                    index,
                    inputAt(index),
                    value,
                    null,
                    results.attempt(),
                    results.worker(),
                    started,
                    nanos,
                    logs,
                    false);
        }
        return true;
    }

    private @Nullable Object readResult(JobEvent.Results results, int offset) {
        if (reader.isAtGraph()) {
            inputObjects.of(payloadOf(inputAt(results.first() + offset)));
        }
        return reader.read();
    }

    private void crossCheck(long index, CrossCheck.Observed observed) {
        if (crossCheck != null && crossCheck.covers(index)) {
            crossCheck.check(index, inputAt(index), payloadOf(inputAt(index)), observed);
        }
    }

    private static @Nullable Object payloadOf(@Nullable Object input) {
        return input instanceof Prepared prepared ? prepared.payload() : input;
    }

    /** Says what may have caused a task's exception, and holds it against the plain loop's. */
    private void examine(JobEvent.Failed failed, List<TaskLine> logs) {
        if (failed.failure().kind() != TaskException.Kind.THREW) {
            return;
        } else if (failed.failure().detail().contains("NullPointerException")) {
            statics.losses.explainFailure();
        }
        if (crossCheck != null) {
            Throwable thrown = Thrown.decode(failed.failure().thrown(), loaders);
            crossCheck(failed.index(), new CrossCheck.Observed(failed.attempt(), null, thrown, logs));
        }
    }

    private void beginBatch(JobEvent.Results results) {
        batch = results;
        position = 0;
        reader.open(results.body());
        for (String loss : Losses.inResults(reader.losses(), statics.reach().anchor())) {
            transcript.warn(loss, loss);
        }
        batchIsPlain = !options.isDetailed()
                && results.logs().length == 0
                && !transcript.holdsAny(results.first(), results.count());
        batchSize = batchIsPlain && results.folded() ? 1 : results.count();
        batchLogs = batchIsPlain ? batchLogs : new TaskLogs(results.logs());
    }

    private void endBatch() {
        if (batch != null) {
            feeder.used(batch.first(), batch.count());
            reader.close();
            batch = null;
        }
    }

    private void useRestored(Recorder.Restored restored) {
        Checkpoint.Done done = restored.done();
        value = restored.value();
        crossCheck(restored.index(), new CrossCheck.Observed(done.attempts(), value, null, null));
        if (options.onError == Options.OnError.KEEP) {
            ended = new Ended(
                    restored.index(),
                    inputAt(restored.index()),
                    value,
                    null,
                    done.attempts(),
                    done.worker(),
                    done.started(),
                    done.nanos(),
                    transcript.restore(restored.index(), done, requireNonNull(recorder).byName),
                    true);
        }
        feeder.used(restored.index(), 1);
    }

    private boolean failToDecode(JobEvent.Results results, int offset, Unshippable problem, List<TaskLine> logs) {
        long index = results.first() + offset;
        Failure failure =
                Failure.notShippable("result", problem, statics.reach().anchor());
        return fail(
                new JobEvent.Failed(0, 0, index, results.attempt(), results.worker(), Logged.now(), 0, failure),
                inputAt(index),
                logs);
    }

    /** Throws, or says whether the failure is handed to the caller. */
    private boolean fail(JobEvent.Failed failed, @Nullable Object input, List<TaskLine> logs) {
        if (options.onError == Options.OnError.SKIP && skipped++ > 0) {
            return false;
        }
        TaskException error = Errors.ofTask(failed, input, false, logs, loaders);
        if (options.onError == Options.OnError.STOP) {
            throw error;
        }
        firstSkipped = error;
        value = null;
        ended = new Ended(
                failed.index(),
                input,
                null,
                error,
                failed.attempt(),
                failed.worker(),
                failed.started(),
                failed.nanos(),
                logs,
                false);
        return options.onError == Options.OnError.KEEP;
    }

    private @Nullable Object inputAt(long index) {
        Feeder.Window window = feeder.windowOf(index);
        return window.inputs.get((int) (index - window.first));
    }

    /** Null at the end of the job. */
    private @Nullable Object awaitNext() {
        long feedUntil = System.nanoTime() + FEED_NANOS;
        while (true) {
            checkCancelled();
            arrivals.showCurrent();
            arrivals.sort(feeder);
            progress.update(feeder.total());
            if (options.onError == Options.OnError.STOP && arrivals.earliestFailure() < stopAt) {
                stopAt = arrivals.earliestFailure();
                feeder.stop();
                run.abandon(stopAt + 1, Long.MAX_VALUE);
            }
            boolean ready = arrivals.hasNext();
            if (feeder.canFeed(!ready, inbox.resultBytes()) && (!ready || System.nanoTime() - feedUntil < 0)) {
                feeder.feed();
            } else if (ready) {
                return arrivals.next();
            } else if (feeder.isDrained()) {
                end();
                return null;
            } else {
                await();
            }
        }
    }

    private void await() {
        boolean failing = stopAt != Long.MAX_VALUE || (feeder.inputFailure() != null && !lazy);
        if (failing && graceLeft <= 0) {
            run.close();
            arrivals.skipTo(stopAt);
            if (stopAt == Long.MAX_VALUE) {
                end();
            }
            return;
        }
        long start = System.nanoTime();
        try {
            inbox.await(failing || progress.isWatched() ? ProgressMeter.INTERVAL_NANOS : Long.MAX_VALUE / 2);
        } catch (InterruptedException e) {
            throw Errors.interrupted();
        }
        graceLeft -= failing ? System.nanoTime() - start : 0;
    }

    private void checkCancelled() {
        String reason = cancelledBecause;
        if (reason != null) {
            throw reason.isEmpty()
                    ? new CancellationException("The job was cancelled.")
                    : new IllegalStateException(reason);
        } else if (Thread.currentThread().isInterrupted()) {
            throw Errors.interrupted();
        }
    }

    private void end() {
        Throwable inputFailure = feeder.inputFailure();
        if (inputFailure != null) {
            throw Errors.<RuntimeException>asItIs(inputFailure);
        }
        close();
    }

    /** Calling thread only. Cancels what is left. */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        batchSize = 0;
        batch = null;
        try {
            run.close();
            if (!released.get()) {
                arrivals.salvage(feeder);
            }
            if (skipped > 0 && firstSkipped != null) {
                String first = String.valueOf(firstSkipped.getMessage())
                        .lines()
                        .findFirst()
                        .orElse("");
                transcript.warn("skipped", "Skipped " + Text.count(skipped, "failed task") + ". The first: " + first);
            }
            progress.finish(feeder.total());
        } finally {
            cancel("");
            inputs.close();
        }
    }

    /** Any thread. The caller's next {@link #advance} throws; with a reason, IllegalStateException. */
    public void cancel(String reason) {
        if (released.compareAndSet(false, true)) {
            cancelledBecause = reason;
            run.close();
            inbox.close();
            progress.close();
            release.run();
        }
    }
}
