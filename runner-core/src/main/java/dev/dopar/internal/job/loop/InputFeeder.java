package dev.dopar.internal.job.loop;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.closure.SentStaticFields;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.report.CallingThreadClock;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueWriter;
import dev.dopar.internal.warning.ClosureWarnings;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Reads a loop's input a bounded distance ahead, and offers it to the back end in chunks. The feeder keeps a few chunks
 * per worker outstanding. It reads further, up to the limits below, only while the calling thread waits for a slow task
 * and workers would otherwise be idle.
 *
 * <p>The feeder belongs to the calling thread. Only while that thread is inside the input's iterator, where it may
 * block indefinitely, can another thread take the feeder over, to offer the partly filled chunk.
 */
final class InputFeeder {
    private static final int MAX_TASKS_AHEAD = 131_072;
    private static final long MAX_BYTES_AHEAD = 16 << 20;

    /** The longest time spent filling one chunk, so that a slow input does not delay the tasks already read. */
    private static final long MAX_FILL_NANOS = 10_000_000;

    /** Receives the tasks that end without being sent: those restored from a checkpoint, and those refused. */
    interface UnsentTaskListener {
        void restored(TaskCompletion end);

        void refused(long index, TaskFailure failure);
    }

    final InputWindow window;
    private final InputSource inputs;
    private final @Nullable ReportUpdater reportUpdater;
    private final CallingThreadClock clock;
    private final Backend backend;
    private final Backend.Run run;

    private final ChunkSizer sizer;
    private final SentStaticFields statics;
    private final ClosureWarnings review;
    private final InputSharing sharing;
    private final @Nullable CheckpointRecorder recorder;
    private final boolean keepsOutput;
    private final UnsentTaskListener unsentListener;
    private final InputPartResolver inputParts;
    private final ValueWriter writer;

    /** Incremented on entering and on leaving the iterator, so it is odd inside. -1 while another thread takes over. */
    private final AtomicLong reading = new AtomicLong();

    private ChunkingHints hints;
    private long readingSeen;
    private InputWindow.Span filling = new InputWindow.Span(0);
    private List<Checkpoint.Key> keys = new ArrayList<>();
    private int fillingWeight;
    private int typesIncluded;

    private boolean hasLateChange;
    private long feeds;
    private long next;
    private boolean ended;
    private boolean exhausted;
    private @Nullable Throwable inputFailure;

    InputFeeder(
            LoopRun.Parts parts,
            Backend.Run run,
            ChunkSizer sizer,
            InputPartResolver inputParts,
            UnsentTaskListener shortcuts) {
        this.backend = parts.cluster().backend;
        this.inputs = parts.inputs();
        this.reportUpdater = parts.reportUpdater();
        this.clock = parts.clock();
        this.window = new InputWindow(reportUpdater);

        this.hints = backend.chunkingHints();
        this.review = parts.review();
        this.statics = review.statics;
        this.sharing = new InputSharing(statics);
        this.recorder = parts.recorder();
        this.keepsOutput = parts.options().keepsOutput();
        this.run = run;
        this.sizer = sizer;
        this.inputParts = inputParts;
        this.unsentListener = shortcuts;
        this.writer = new ValueWriter(
                backend.loaders(), ValueWriter.MAX_VALUE_BYTES, statics.shared, ValueWriter.Purpose.INPUTS);
    }

    /** Returns whether to read another chunk. {@code idle} means that the calling thread could otherwise only wait. */
    boolean canFeed(boolean idle) {
        hints = backend.chunkingHints();
        if (ended || window.spans() == 0) {
            return !ended;
        } else if (sizer.isGuessing() && window.running() >= 2 * hints.workers()) {
            return false;
        }
        boolean everyWorkerNeedsOne = window.spans() < hints.workers();
        if (window.restoredBytes() > MAX_BYTES_AHEAD
                || (window.inputBytes() > MAX_BYTES_AHEAD && !everyWorkerNeedsOne)) {
            return false;
        }
        return window.spans() < hints.chunks()
                || (idle && window.running() < hints.chunks() && window.tasks() < MAX_TASKS_AHEAD);
    }

    /** Reads one chunk of inputs and offers it. */
    void feed() {
        int size = sizer.next(hints, inputs.size() < 0 ? -1 : Math.max(0, inputs.size() - next));
        // Do not preallocate with a checkpoint, because each restored task ends the span early.
        filling.inputs.ensureCapacity(recorder == null ? Math.min(size, hints.maxChunkTasks()) : 0);
        // A check costs as much as the fields' size, so chunks are checked ever more rarely.
        Runnable checkStatics = inputs.mayBlock() && Long.bitCount(++feeds) == 1 ? review.watchWhileReading() : null;
        long deadline = System.nanoTime() + MAX_FILL_NANOS;
        for (int read = 0; read < size && hasRoom() && readOne(); read++) {
            if ((read < 16 || read % 256 == 0) && !sizer.isFixed() && System.nanoTime() - deadline > 0) {
                break;
            }
        }
        if (checkStatics != null) {
            checkStatics.run();
        }
        if (reportUpdater != null) {
            reportUpdater.report.setTaskCount(total());
        }
        // The sequential back end runs the task inside offer(), which must not count as sending.
        clock.switchTo(CallingThreadClock.Activity.WAITING);
        offer();
        clock.switchTo(CallingThreadClock.Activity.SENDING);
        if (hasLateChange) {
            review.warn(
                    "The program changes an object that tasks capture while it reads their inputs, which refer to that object."
                            + " Some tasks may see a later state of it than in the plain loop. Give each input its own copy.");
        }
    }

    /** Offers the partial chunk if the iterator has blocked since the last call. Another thread calls this often. */
    void offerIfBlocked() {
        long now = reading.get();
        if (now == readingSeen && now % 2 == 1 && reading.compareAndSet(now, -1)) {
            try {
                offer();
            } finally {
                reading.set(now);
            }
        }
        readingSeen = now;
    }

    /** Stops reading the input. */
    void stop() {
        ended = true;
    }

    /** Returns whether reading has ended and the results of all inputs read have been used. */
    boolean isDrained() {
        return ended && window.spans() == 0;
    }

    @Nullable
    Throwable inputFailure() {
        return inputFailure;
    }

    long total() {
        return exhausted ? next : inputs.size();
    }

    private boolean hasRoom() {
        return writer.size() + fillingWeight < hints.maxChunkBytes() && window.restoredBytes() <= MAX_BYTES_AHEAD;
    }

    private boolean readOne() {
        Iterator<?> iterator = inputs.iterator();
        long inside = inputs.mayBlock() ? reading.getPlain() + 1 : 0;
        if (inside > 0) {
            reading.setRelease(inside);
        }
        Object input = null;
        Throwable failure = null;
        boolean found = false;
        clock.switchTo(CallingThreadClock.Activity.READING_INPUT);
        try {
            found = iterator.hasNext();
            input = found ? iterator.next() : null;
        } catch (Throwable e) {
            failure = e;
        }
        clock.switchTo(CallingThreadClock.Activity.SENDING);
        while (inside > 0 && !reading.compareAndSet(inside, inside + 1)) {
            Thread.onSpinWait();
        }
        if (!found || failure != null) {
            ended = true;
            exhausted = failure == null;
            inputFailure = failure;
            return false;
        }
        add(input);
        return true;
    }

    private void add(@Nullable Object input) {
        if (!(input instanceof PreparedInput prepared)) {
            add(input, input, input);
            return;
        }
        fillingWeight += prepared.weight();
        if (prepared.rejection() == null) {
            add(input, prepared.payload(), prepared.identity());
        } else {
            refuse(input, new TaskFailure(TaskFailure.Kind.NOT_SHIPPABLE, prepared.rejection(), "", Message.NO_BODY));
        }
    }

    private void add(@Nullable Object input, @Nullable Object payload, @Nullable Object identity) {
        Checkpoint.Key key = null;
        try {
            if (recorder != null) {
                key = recorder.checkpoint.keyOf(identity, next);
                inputParts.setInput(payload);
                CheckpointRecorder.Restored restored = recorder.restore(next, key, keepsOutput);
                if (restored != null
                        && (!(input instanceof PreparedInput prepared)
                                || prepared.stillHolds().test(restored.end().value()))) {
                    window.addRestored(singleInputSpan(input), restored.bytes() + takeWeight());
                    unsentListener.restored(restored.end());
                    return;
                }
            }
            int before = writer.size();
            write(payload);
            if (before > 0 && writer.size() - before > hints.maxChunkBytes()) {
                // A huge input gets a chunk of its own, so that if it kills a worker no other task is blamed.
                writer.truncate(before);
                offer();
                write(payload);
            }
        } catch (UnsendableException e) {
            refuse(input, TaskFailure.unsendable("input", e, statics.reach().userClass()));
            return;
        }
        keep(input);
        if (key != null) {
            keys.add(key);
        }
        next++;
    }

    /** Encodes an input, and does so again if it turns out to share objects with values that had not been sent. */
    private void write(@Nullable Object payload) {
        int before = writer.size();
        int losses = writer.losses().size();
        int known = statics.shared.changes();
        writer.write(payload);
        if (writer.types().size() != typesIncluded) {
            typesIncluded = writer.types().size();
            statics.include(writer.types());
            review.reviewAdded();
        }
        sharing.consider(payload, writer);
        if (statics.shared.changes() != known) {
            writer.truncate(before);
            writer.write(payload);
        }
        if (writer.losses().size() != losses) {
            review.checkSent(writer.losses());
        }
    }

    private void refuse(@Nullable Object input, TaskFailure failure) {
        window.addRunning(singleInputSpan(input), takeWeight());
        unsentListener.refused(next - 1, failure);
    }

    /** Offers the chunk so far, and returns a span that holds only this input. */
    private InputWindow.Span singleInputSpan(@Nullable Object input) {
        offer();
        InputWindow.Span span = filling;
        keep(input);
        filling = new InputWindow.Span(++next);
        return span;
    }

    private void keep(@Nullable Object input) {
        filling.inputs.add(input);
        if (reportUpdater != null) {
            filling.shown.add(reportUpdater.shown(input));
        }
    }

    private void offer() {
        InputWindow.Span span = filling;
        int count = span.inputs.size();
        if (count == 0) {
            return;
        }
        hasLateChange |= !writer.settle();
        byte[] encoded = writer.finish();
        typesIncluded = 0;
        window.addRunning(span, encoded.length + takeWeight());
        filling = new InputWindow.Span(span.first + count);
        if (recorder != null) {
            recorder.expect(span.first, keys);
            keys = new ArrayList<>();
        }
        run.offer(new Chunk(span.first, count, encoded, review.needs(), List.of(), ended || next == inputs.size()));
    }

    private long takeWeight() {
        int weight = fillingWeight;
        fillingWeight = 0;
        return weight;
    }
}
