package dev.dopar.internal.job;

import dev.dopar.TaskException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Pacing;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.JobStatics;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.Message;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads the input a bounded distance ahead and offers it in chunks. It keeps a few chunks per worker in hand, and goes
 * further, up to the limits here, only while the caller waits for a slow task and workers would otherwise idle.
 */
final class Feeder {
    static final int MAX_TASKS_AHEAD = 131_072;
    static final long MAX_INPUT_BYTES_AHEAD = 16 << 20;
    static final long MAX_RESULT_BYTES_HELD = 64 << 20;

    /** A slow input must not hold back the tasks already read. */
    private static final long MAX_FILL_NANOS = 10_000_000;

    /** Hears of tasks that end without leaving this process. */
    interface Shortcuts {
        /** Returns the size of the task's recorded result, or -1 if it must run. */
        int restore(long index, Checkpoint.Key key);

        void refuse(long index, Failure failure);
    }

    /** Consecutive inputs, kept until their results have been used. */
    static final class Window {
        final long first;
        final ArrayList<@Nullable Object> inputs = new ArrayList<>();
        final List<Checkpoint.Key> keys = new ArrayList<>();
        private int unfinished;
        private int unused;
        private int bytes;

        Window(long first) {
            this.first = first;
        }
    }

    private final Inputs inputs;
    private final int workers;
    private final Backend.Run run;
    private final Pacing pacing;
    private final ChunkSizer sizer;
    private final JobStatics statics;
    private final @Nullable Checkpoint checkpoint;
    private final Shortcuts shortcuts;
    private final ValueWriter writer;
    private final InputObjects inputObjects;
    private int typesIncluded;
    private final TreeMap<Long, Window> windows = new TreeMap<>();
    private Window filling = new Window(0);
    private int fillingWeight;
    private long next;
    private int unfinishedChunks;
    private long tasksAhead;
    private long bytesAhead;
    private boolean ended;
    private boolean exhausted;
    private @Nullable Throwable inputFailure;

    Feeder(
            Inputs inputs,
            Backend backend,
            Backend.Run run,
            ChunkSizer sizer,
            JobStatics statics,
            @Nullable Checkpoint checkpoint,
            Shortcuts shortcuts,
            InputObjects inputObjects) {
        this.inputObjects = inputObjects;
        this.inputs = inputs;
        this.workers = backend.workers();
        this.run = run;
        this.pacing = backend.pacing();
        this.sizer = sizer;
        this.statics = statics;
        this.checkpoint = checkpoint;
        this.shortcuts = shortcuts;
        this.writer = new ValueWriter(
                backend.loaders(), ValueWriter.MAX_VALUE_BYTES, statics.shared, ValueWriter.Purpose.INPUTS);
    }

    /** {@code starving} means that the caller has nothing to do but wait. */
    boolean canFeed(boolean starving, long resultBytesHeld) {
        if (ended || windows.isEmpty()) {
            return !ended;
        }
        if (sizer.isGuessing() && unfinishedChunks >= 2 * workers) {
            return false;
        }
        boolean everyWorkerNeedsOne = windows.size() < workers;
        if (resultBytesHeld > MAX_RESULT_BYTES_HELD || (bytesAhead > MAX_INPUT_BYTES_AHEAD && !everyWorkerNeedsOne)) {
            return false;
        }
        return windows.size() < pacing.chunks()
                || (starving && unfinishedChunks < pacing.chunks() && tasksAhead < MAX_TASKS_AHEAD);
    }

    /** Reads one chunk's worth. */
    void feed() {
        int size = sizer.next(inputs.size() < 0 ? -1 : Math.max(0, inputs.size() - next));
        // Not where tasks may be restored, each of which closes the window.
        filling.inputs.ensureCapacity(checkpoint == null ? Math.min(size, pacing.maxChunkTasks()) : 0);
        long deadline = System.nanoTime() + MAX_FILL_NANOS;
        Iterator<?> iterator = inputs.iterator();
        for (int read = 0; read < size && writer.size() + fillingWeight < pacing.maxChunkBytes(); read++) {
            Object input;
            try {
                if (!iterator.hasNext()) {
                    ended = true;
                    exhausted = true;
                    break;
                }
                input = iterator.next();
            } catch (Throwable e) {
                ended = true;
                inputFailure = e;
                break;
            }
            add(input);
            if ((read < 16 || read % 256 == 0) && !sizer.isFixed() && System.nanoTime() - deadline > 0) {
                break;
            }
        }
        offer();
    }

    /** No more input is read. */
    void stop() {
        ended = true;
    }

    /** Whether every input that will be read has been, and its result used. */
    boolean isDrained() {
        return ended && windows.isEmpty();
    }

    @Nullable
    Throwable inputFailure() {
        return inputFailure;
    }

    long total() {
        return exhausted ? next : inputs.size();
    }

    Window windowOf(long index) {
        return windows.floorEntry(index).getValue();
    }

    /** These tasks, all of one chunk, have ended. */
    void finished(long first, int count) {
        Window window = windowOf(first);
        window.unfinished -= count;
        unfinishedChunks -= window.unfinished == 0 ? 1 : 0;
    }

    /** And their results have been handed on. */
    void used(long first, int count) {
        Window window = windowOf(first);
        window.unused -= count;
        if (window.unused == 0) {
            windows.remove(window.first);
            tasksAhead -= window.inputs.size();
            bytesAhead -= window.bytes;
        }
    }

    private void add(@Nullable Object input) {
        if (!(input instanceof Prepared prepared)) {
            add(input, input, input);
            return;
        }
        fillingWeight += prepared.weight();
        if (prepared.rejection() == null) {
            add(input, prepared.payload(), prepared.identity());
        } else {
            refuse(input, new Failure(TaskException.Kind.NOT_SHIPPABLE, prepared.rejection(), "", Message.NO_BODY));
        }
    }

    private void add(@Nullable Object input, @Nullable Object payload, @Nullable Object identity) {
        Checkpoint.Key key = null;
        try {
            key = checkpoint == null ? null : checkpoint.keyOf(identity, next);
            int restoredBytes = key == null ? -1 : restore(key, payload);
            if (restoredBytes >= 0) {
                addEnded(input, restoredBytes);
                return;
            }
            int before = writer.size();
            write(payload);
            if (before > 0 && writer.size() - before > pacing.maxChunkBytes()) {
                // A huge input goes alone, so that if it kills a worker no other task is suspected.
                writer.truncate(before);
                offer();
                writer.write(payload);
            }
        } catch (Unshippable e) {
            refuse(input, Failure.notShippable("input", e, statics.reach().anchor()));
            return;
        }
        filling.inputs.add(input);
        if (key != null) {
            filling.keys.add(key);
        }
        next++;
    }

    private int restore(Checkpoint.Key key, @Nullable Object payload) {
        inputObjects.of(payload);
        return shortcuts.restore(next, key);
    }

    /** An input of a new class may lead to static fields that share objects with it, and is then written again. */
    private void write(@Nullable Object payload) {
        int before = writer.size();
        writer.write(payload);
        if (writer.types().size() != typesIncluded) {
            typesIncluded = writer.types().size();
            int known = statics.shared.changes();
            if (statics.include(writer.types()).shared.changes() != known) {
                writer.truncate(before);
                writer.write(payload);
            }
        }
    }

    private void refuse(@Nullable Object input, Failure failure) {
        addEnded(input, 0);
        shortcuts.refuse(next - 1, failure);
    }

    private void addEnded(@Nullable Object input, int bytes) {
        offer();
        filling.inputs.add(input);
        next++;
        closeWindow(bytes);
    }

    private void offer() {
        Window window = filling;
        if (window.inputs.isEmpty()) {
            return;
        }
        statics.include(writer.types()).losses.sent(writer.losses());
        typesIncluded = 0;
        byte[] encoded = writer.finish();
        closeWindow(encoded.length);
        window.unfinished = window.inputs.size();
        unfinishedChunks++;
        run.offer(new Chunk(
                window.first,
                window.unfinished,
                encoded,
                statics.values(),
                statics.reach().typesWritten(),
                ended || next == inputs.size()));
    }

    private void closeWindow(int bytes) {
        filling.unused = filling.inputs.size();
        filling.bytes = bytes + fillingWeight;
        fillingWeight = 0;
        tasksAhead += filling.unused;
        bytesAhead += filling.bytes;
        windows.put(filling.first, filling);
        filling = new Window(next);
    }
}
