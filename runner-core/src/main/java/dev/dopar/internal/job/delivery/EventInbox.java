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
 * Takes a job's events from its back end, and keeps them until the caller has used them. It does by itself all that
 * must not wait for the caller, who may be blocked in its input, its output or its own code:
 *
 * <ul>
 *   <li>When its {@link EventSpool} is full it holds the job back, but for the task that the caller is waiting for.
 *   <li>At a failure that ends the job, it stops the later tasks.
 *   <li>It has results recorded, on a thread of its own, before the caller sees them.
 * </ul>
 *
 * <p>Thread-safe.
 */
public final class EventInbox implements Consumer<JobEvent> {
    /** A job that is held goes on when the spool is this full. */
    private static final double RESUME_AT = 0.75;

    private static final long NOT_HELD = Long.MAX_VALUE;

    /** Sees each event before the caller does. */
    public interface Recording {
        void record(JobEvent event);
    }

    private final EventSpool spool;
    private final boolean stopsAtFailure;
    private final Deque<SpooledEvent> arrived = new ArrayDeque<>();
    private final SerialExecutor recordingThread = new SerialExecutor("checkpoint");
    private @Nullable Recording recording;
    private @Nullable Runnable onArrival;
    private @Nullable Consumer<JobEvent> watcher;
    private Backend.@Nullable Run run;
    private long heldButFor = NOT_HELD;
    private volatile long earliestFailure = Long.MAX_VALUE;
    private volatile @Nullable RuntimeException trouble;
    private boolean closed;

    public EventInbox(Blob.Store store, BufferLimits budget, boolean stopsAtFailure) {
        this.spool = new EventSpool(store, budget);
        this.stopsAtFailure = stopsAtFailure;
    }

    /** Call before {@link #open}. */
    public void recordWith(Recording recorder) {
        recording = recorder;
    }

    /** Call before {@link #open}. {@code report} sees each event first, on any thread, and must not block. */
    public void showTo(Consumer<JobEvent> report) {
        watcher = report;
    }

    /** Call before {@link #open}. {@code listener} runs on any thread, and must not block. */
    public void onArrival(Runnable listener) {
        onArrival = listener;
    }

    /** Opens the job whose events come here. */
    public Backend.Run open(Backend backend, JobPlan plan) {
        Backend.Run opened = backend.open(plan, this);
        synchronized (this) {
            run = opened;
        }
        return opened;
    }

    @Override
    public void accept(JobEvent event) {
        if (watcher != null) {
            watcher.accept(event);
            if (event instanceof JobEvent.Running || event instanceof JobEvent.Joined) {
                return;
            }
        }
        SpooledEvent stored;
        synchronized (this) {
            stored = spool.add(event);
            if (closed || (stored.index > earliestFailure && recording == null)) {
                spool.remove(stored);
                return;
            } else if (stopsAtFailure && stored.sort == SpooledEvent.Sort.FAILURE && stored.index < earliestFailure) {
                earliestFailure = stored.index;
                requireNonNull(run).abandon(stored.index + 1, Long.MAX_VALUE);
            }
            if (spool.isFull(heldButFor == NOT_HELD ? 1 : RESUME_AT)) {
                hold(Backend.Run.NO_TASK);
            }
        }
        if (recording == null) {
            publish(stored);
        } else {
            recordingThread.execute(() -> record(stored));
        }
    }

    /** The lowest index whose failure ends the job, or {@link Long#MAX_VALUE}. */
    public long earliestFailure() {
        return earliestFailure;
    }

    public synchronized boolean isHolding() {
        return heldButFor != NOT_HELD;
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
        if (arrived.isEmpty() && !closed && trouble == null) {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        }
    }

    /** Waits a bounded time for what has arrived to be recorded. Later results are not. */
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

    /** Throws what recording has thrown. */
    synchronized @Nullable SpooledEvent peek() {
        RuntimeException thrown = trouble;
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

    /** The caller can do nothing until it hears from this task, so the task may go on even if the job is held. */
    synchronized void waitsFor(long task) {
        if (heldButFor != NOT_HELD && arrived.isEmpty()) {
            hold(task);
        }
    }

    synchronized JobEvent load(SpooledEvent stored) {
        if (closed) {
            throw new CancellationException("The job was cancelled.");
        }
        try {
            return spool.load(stored);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the job's held-back output: " + e.getMessage(), e);
        }
    }

    /** The event is not loaded again. */
    synchronized void release(SpooledEvent stored) {
        if (!closed) {
            spool.remove(stored);
        }
        if (heldButFor != NOT_HELD && !spool.isFull(RESUME_AT)) {
            heldButFor = NOT_HELD;
            requireNonNull(run).resume();
        }
    }

    private void hold(long butFor) {
        if (heldButFor != butFor && run != null) {
            heldButFor = butFor;
            run.hold(butFor);
        }
    }

    private void record(SpooledEvent stored) {
        try {
            requireNonNull(recording).record(load(stored));
        } catch (RuntimeException e) {
            trouble = trouble == null ? e : trouble;
        } catch (OutOfMemoryError e) {
            trouble = new IllegalStateException("Cannot record a result: " + e + ". Give the program more memory.", e);
        }
        publish(stored);
    }

    private void publish(SpooledEvent stored) {
        synchronized (this) {
            if (!closed) {
                arrived.add(stored);
            }
            notifyAll();
        }
        if (onArrival != null) {
            onArrival.run();
        }
    }
}
