package dev.dopar.internal.job;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Sorts a job's events as they come, and says whose turn it is: the next index, or under {@code unordered()} whichever
 * task ended first. Calling thread only.
 */
final class Arrivals implements Feeder.Shortcuts {
    private final Options options;
    private final Inbox inbox;
    private final Transcript transcript;
    private final ChunkSizer sizer;
    private final ProgressMeter progress;
    private final @Nullable Recorder recorder;
    private final Loaders loaders;

    /** A held {@link JobEvent.Results}, a {@link JobEvent.Failed} or a {@link Recorder.Restored}, by first index. */
    private final Map<Long, Object> ended = new LinkedHashMap<>();

    private long turn;
    private long earliestFailure = Long.MAX_VALUE;

    Arrivals(
            Options options,
            Inbox inbox,
            Transcript transcript,
            ChunkSizer sizer,
            ProgressMeter progress,
            @Nullable Recorder recorder,
            Loaders loaders) {
        this.options = options;
        this.inbox = inbox;
        this.transcript = transcript;
        this.sizer = sizer;
        this.progress = progress;
        this.recorder = recorder;
        this.loaders = loaders;
    }

    /** Takes in all that has arrived. */
    void sort(Feeder feeder) {
        for (Inbox.Held held = inbox.poll(); held != null; held = inbox.poll()) {
            if (held.outline instanceof JobEvent.Results results) {
                feeder.finished(results.first(), results.count());
                sizer.measure(results.count(), results.busyNanos(), held.bodyBytes());
                progress.succeeded(results.count());
                ended.put(results.first(), held);
                transcript.arrived(held);
                record(held, feeder);
            } else if (held.outline instanceof JobEvent.Printed) {
                transcript.printed(held, options.unordered ? -1 : turn);
            } else if (held.outline instanceof JobEvent.Failed failed) {
                feeder.finished(failed.index(), 1);
                sizer.measure(1, failed.nanos(), 0);
                fail(failed);
            } else if (held.outline instanceof JobEvent.Warned warned) {
                transcript.warn(warned.key(), warned.text());
            } else if (held.outline instanceof JobEvent.Broken broken) {
                throw Errors.ofJob(broken, loaders);
            }
        }
    }

    /** When the job is cut short: results still go to the checkpoint, and output of no task is still shown. */
    void salvage(Feeder feeder) {
        for (Inbox.Held held = inbox.poll(); held != null; held = inbox.poll()) {
            if (held.outline instanceof JobEvent.Results) {
                record(held, feeder);
            } else if (held.outline instanceof JobEvent.Printed printed && printed.index() == TaskLine.NO_TASK) {
                transcript.printed(held, turn);
            }
        }
    }

    boolean hasNext() {
        return options.unordered ? !ended.isEmpty() : ended.containsKey(turn);
    }

    /** Call if {@link #hasNext}. */
    Object next() {
        Object next = requireNonNull(
                ended.remove(options.unordered ? ended.keySet().iterator().next() : (Long) turn));
        turn += next instanceof Inbox.Held held ? ((JobEvent.Results) held.outline).count() : 1;
        return next;
    }

    /** Lets the earliest unfinished task print live. */
    void showCurrent() {
        if (!options.unordered) {
            transcript.begin(turn);
        }
    }

    /** The lowest index that has failed, or {@link Long#MAX_VALUE}. */
    long earliestFailure() {
        return earliestFailure;
    }

    /** Prints all that the tasks before {@code end} have written, though some never ended, and makes it its turn. */
    void skipTo(long end) {
        for (Map.Entry<Long, Object> entry : new TreeMap<>(ended).headMap(end).entrySet()) {
            if (entry.getValue() instanceof Inbox.Held held) {
                JobEvent.Results results = (JobEvent.Results) inbox.take(held);
                for (TaskLogs logs = new TaskLogs(results.logs()); logs.nextOffset() >= 0; ) {
                    long index = results.first() + logs.nextOffset();
                    transcript.abandon(0, index);
                    transcript.end(index, results.attempt(), results.worker(), logs.take());
                }
            }
            ended.remove(entry.getKey());
        }
        transcript.abandon(0, end);
        turn = end;
    }

    @Override
    public int restore(long index, Checkpoint.Key key) {
        Recorder.Restored restored = recorder == null ? null : recorder.restore(index, key);
        if (restored == null) {
            return -1;
        }
        progress.restored();
        ended.put(index, restored);
        return restored.done().value().length + restored.done().logs().length;
    }

    @Override
    public void refuse(long index, Failure failure) {
        fail(new JobEvent.Failed(0, 0, index, 1, 0, Logged.now(), 0, failure));
    }

    private void fail(JobEvent.Failed failed) {
        progress.failed();
        ended.put(failed.index(), failed);
        earliestFailure = Math.min(earliestFailure, failed.index());
    }

    private void record(Inbox.Held held, Feeder feeder) {
        if (recorder != null) {
            JobEvent.Results results = (JobEvent.Results) inbox.load(held);
            recorder.record(results, feeder.windowOf(results.first()), transcript);
        }
    }
}
