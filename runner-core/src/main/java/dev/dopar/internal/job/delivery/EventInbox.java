package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.SerialExecutor;
import dev.dopar.internal.value.graph.Blob;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Buffers a job's events from the back end until the calling thread has used them. That thread may be blocked in the
 * input, in printing or in the user's code, so the inbox itself does whatever cannot wait:
 *
 * <ul>
 *   <li>When its {@link EventSpool} is full it pauses the job, except for the task that the calling thread awaits.
 *   <li>At a failure that ends the job, it stops the later tasks.
 *   <li>It has results written to the checkpoint, on a thread of its own, before the calling thread sees them.
 * </ul>
 *
 * <p>Thread-safe.
 */
public final class EventInbox implements Consumer<JobEvent> {
    /** A paused job resumes when the spool is no fuller than this fraction. */
    private static final double RESUME_AT = 0.75;

    private static final long NOT_PAUSED = Long.MAX_VALUE;

    /** Writes each event to a checkpoint before the calling thread sees the event. */
    public interface Recording {
        void record(JobEvent event);
    }

    private final EventSpool spool;
    private final boolean stopsAtFailure;
    private final Deque<SpooledEvent> arrived = new ArrayDeque<>();
    private final SerialExecutor recordingThread = new SerialExecutor("checkpoint");
    private @Nullable Recording recording;
    private @Nullable Runnable onArrival;
    private @Nullable Consumer<JobEvent> reportListener;
    private Backend.@Nullable Run run;
    /** While the job is paused, the task that may still run, or {@code NO_TASK}. Otherwise {@link #NOT_PAUSED}. */
    private long pausedExceptFor = NOT_PAUSED;

    private volatile long earliestFailure = Long.MAX_VALUE;
    private volatile @Nullable RuntimeException recordingFailure;
    private boolean closed;

    public EventInbox(Blob.Store store, BufferLimits limits, boolean stopsAtFailure) {
        this.spool = new EventSpool(store, limits);
        this.stopsAtFailure = stopsAtFailure;
    }

    /** Sets the checkpoint's recorder. Call before {@link #open}. */
    public void recordWith(Recording recorder) {
        recording = recorder;
    }

    /** Shows each event to {@code report} first, on any thread, so it must not block. Call before {@link #open}. */
    public void showTo(Consumer<JobEvent> report) {
        reportListener = report;
    }

    /** Runs {@code listener} after each event, on any thread, so it must not block. Call before {@link #open}. */
    public void onArrival(Runnable listener) {
        onArrival = listener;
    }

    /** Opens the job on the back end, with this inbox as the receiver of its events. */
    public Backend.Run open(Backend backend, JobPlan plan) {
        Backend.Run opened = backend.open(plan, this);
        synchronized (this) {
            run = opened;
        }
        return opened;
    }

    @Override
    public void accept(JobEvent event) {
        if (reportListener != null) {
            reportListener.accept(event);
            if (event instanceof JobEvent.Running || event instanceof JobEvent.Joined) {
                return;
            }
        }
        SpooledEvent spooled;
        synchronized (this) {
            spooled = spool.add(event);
            if (closed || (spooled.index > earliestFailure && recording == null)) {
                spool.remove(spooled);
                return;
            } else if (stopsAtFailure && spooled.kind == SpooledEvent.Kind.FAILURE && spooled.index < earliestFailure) {
                earliestFailure = spooled.index;
                requireNonNull(run).abandon(spooled.index + 1, Long.MAX_VALUE);
            }
            if (spool.isFull(pausedExceptFor == NOT_PAUSED ? 1 : RESUME_AT)) {
                pause(Backend.Run.NO_TASK);
            }
        }
        if (recording == null) {
            publish(spooled);
        } else {
            recordingThread.execute(() -> record(spooled));
        }
    }

    /** Returns the lowest index whose failure ends the job, or {@link Long#MAX_VALUE} if there is none. */
    public long earliestFailure() {
        return earliestFailure;
    }

    public synchronized boolean isPaused() {
        return pausedExceptFor != NOT_PAUSED;
    }

    public synchronized long bytesInMemory() {
        return spool.bytesInMemory();
    }

    public synchronized long bytesOnDisk() {
        return spool.bytesOnDisk();
    }

    /** Waits, at most about this long, for something to arrive. */
    @SuppressWarnings("WaitNotInLoop") // the caller loops
    public synchronized void await(long nanos) throws InterruptedException {
        if (arrived.isEmpty() && !closed && recordingFailure == null) {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        }
    }

    /** Waits a bounded time for the events so far to be recorded. Later results are not recorded. */
    public void finishRecording() {
        recordingThread.close();
    }

    public void close() {
        finishRecording();
        synchronized (this) {
            closed = true;
            arrived.clear();
            spool.close();
            notifyAll();
        }
    }

    /** Returns the next event without removing it, or null if there is none. Rethrows a failure of the recorder. */
    synchronized @Nullable SpooledEvent peek() {
        RuntimeException thrown = recordingFailure;
        if (thrown != null) {
            throw thrown;
        }
        return arrived.peek();
    }

    synchronized @Nullable SpooledEvent poll() {
        return peek() == null ? null : arrived.poll();
    }

    synchronized List<SpooledEvent> takeAll() {
        List<SpooledEvent> all = new ArrayList<>(arrived);
        arrived.clear();
        return all;
    }

    /** Lets this task run even if the job is paused, because the calling thread can do nothing without it. */
    synchronized void waitsFor(long task) {
        if (pausedExceptFor != NOT_PAUSED && arrived.isEmpty()) {
            pause(task);
        }
    }

    synchronized JobEvent load(SpooledEvent spooled) {
        if (closed) {
            throw new CancellationException("The job was cancelled.");
        }
        try {
            return spool.load(spooled);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the job's held-back output: " + e.getMessage(), e);
        }
    }

    /** Frees an event, which must not be loaded again, and resumes a paused job if that makes enough room. */
    synchronized void release(SpooledEvent spooled) {
        if (!closed) {
            spool.remove(spooled);
        }
        if (pausedExceptFor != NOT_PAUSED && !spool.isFull(RESUME_AT)) {
            pausedExceptFor = NOT_PAUSED;
            requireNonNull(run).resume();
        }
    }

    private void pause(long exemptTask) {
        if (pausedExceptFor != exemptTask && run != null) {
            pausedExceptFor = exemptTask;
            run.pause(exemptTask);
        }
    }

    private void record(SpooledEvent spooled) {
        try {
            requireNonNull(recording).record(load(spooled));
        } catch (RuntimeException e) {
            recordingFailure = recordingFailure == null ? e : recordingFailure;
        } catch (OutOfMemoryError e) {
            recordingFailure =
                    new IllegalStateException("Cannot record a result: " + e + ". Give the program more memory.", e);
        }
        publish(spooled);
    }

    private void publish(SpooledEvent spooled) {
        synchronized (this) {
            if (!closed) {
                arrived.add(spooled);
            }
            notifyAll();
        }
        if (onArrival != null) {
            onArrival.run();
        }
    }
}
