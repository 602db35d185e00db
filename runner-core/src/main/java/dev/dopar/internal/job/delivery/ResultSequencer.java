package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.closure.LostStateWarnings;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueReader;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Turns the events in an {@link EventInbox} into ended tasks, each after its output, in input order or as they end. It
 * decodes results and prints, so it runs the user's code. It never waits, and each {@link #step} does a bounded amount
 * of work, so that its caller can look for a cancellation in between. One thread uses it at a time.
 */
public final class ResultSequencer {
    private static final long NONE = -1;
    private static final int SORTED_AT_ONCE = 1024;

    /** Hears what the events say, beside the tasks themselves. */
    public interface Listener {
        /** Some tasks have ended, though their turn may be far off. */
        default void arrived(SpooledEvent.Summary summary) {}

        /** These tasks are about to be handed over. */
        default void begin(long first, int count) {}

        /** And now have been. */
        default void end(long first, int count) {}

        /** The result that is about to be decoded may hold parts of this task's input. */
        default void decoding(long index) {}

        /** A task that arrived as a success has failed after all. */
        default void undecodable(long index, TaskFailure failure) {}

        /** False for a task whose end may never come. */
        default boolean isWanted(long index) {
            return true;
        }

        /** A warning, a broken job, or a set-up that has run everywhere. */
        void notice(JobEvent event);
    }

    /** What a {@link #step} came to. */
    public enum Step {
        /** Nothing can be done until more arrives. */
        IDLE,
        WORKED,
        /** {@link #task()} has the next. */
        TASK
    }

    /** Tasks that have ended, until their turn. */
    private sealed interface Waiting {}

    private record Arrived(SpooledEvent stored) implements Waiting {}

    private record Restored(TaskCompletion end) implements Waiting {}

    private final JobOptions options;
    private final EventInbox inbox;
    private final ClassLoaderIds loaders;
    private final Class<?> anchor;
    private final Listener listener;
    private final OutputSequencer transcript;
    private final ValueReader reader;

    /** By first index, in the order of their arrival. */
    private final Map<Long, Waiting> ended = new LinkedHashMap<>();

    /** The task whose output may print and whose end comes next. Without an order, often {@link #NONE}. */
    private long turn;

    private long workingOn = NONE;
    private @Nullable ResultBatchReader batch;

    /** Whether the open batch has nothing but values, and records that only need printing. */
    private boolean plain;

    /** A task that was handed over alone, until the listener has been told so. */
    private long handedOver = NONE;

    private @Nullable UnsendableException undecodable;
    private @Nullable Object value;
    private @Nullable TaskCompletion task;

    /** {@code anchor} is a class of the user's. */
    public ResultSequencer(
            JobOptions options, EventInbox inbox, ValueReader reader, Class<?> anchor, Listener listener) {
        this.options = options;
        this.inbox = inbox;
        this.reader = reader;
        this.loaders = reader.loaders();
        this.anchor = anchor;
        this.listener = listener;
        this.transcript = new OutputSequencer(options, inbox, loaders);
        this.turn = options.unordered ? NONE : 0;
    }

    /** The quick way to the next result, where there is nothing else to say of its task; then see {@link #value}. */
    public boolean nextValue() {
        ResultBatchReader open = batch;
        if (!plain || open == null || !open.hasNext() || !decode(open)) {
            return false;
        }
        int offset = open.taken;
        open.taken = open.results.folded() ? open.results.count() : offset + 1;
        if (offset == open.logs.nextOffset()) {
            OutputReplay.printAll(open.logs.take(), loaders);
        }
        return true;
    }

    public @Nullable Object value() {
        return value;
    }

    public TaskCompletion task() {
        return requireNonNull(task);
    }

    /** The task whose result or output the last step was busy with, or -1. */
    public long workingOn() {
        return workingOn;
    }

    /** Whether the task whose turn it is has ended. */
    public boolean isReady() {
        return isInBatch() || (turn == NONE ? !ended.isEmpty() : ended.containsKey(turn));
    }

    /** Whether the next step may print. */
    public boolean mayPrint() {
        SpooledEvent next = inbox.peek();
        if (isInBatch()) {
            return !plain || requireNonNull(batch).stored.hasOutput;
        } else if (ended.isEmpty()) {
            return next != null && next.hasOutput;
        }
        return !(ended.values().iterator().next() instanceof Arrived first) || first.stored().hasOutput;
    }

    /** For a task whose end is known from a checkpoint. */
    public void addRestored(TaskCompletion end) {
        ended.put(end.index(), new Restored(end));
    }

    /** Whether more tasks of a batch are still to be handed over. */
    public boolean isInBatch() {
        return batch != null && batch.hasNext();
    }

    /** Lets go of what has been handed over, and takes in what has arrived as far as that prints no task's output. */
    public void catchUp() {
        if (isInBatch()) {
            return;
        }
        value = null;
        task = null;
        closeBatch();
        for (int sorted = 0; transcript.printsInTurn() && sorted < SORTED_AT_ONCE; sorted++) {
            SpooledEvent next = inbox.peek();
            // Output of no task prints at once, and a thread may write it without end.
            if (next == null
                    || !sortOne()
                    || (next.sort == SpooledEvent.Sort.OUTPUT && next.index == TaskOutputLine.NO_TASK)) {
                return;
            }
        }
    }

    public Step step() {
        catchUp();
        if (batch == null) {
            Step begun = beginNext();
            if (batch == null) {
                return begun;
            }
        }
        return stepInBatch(batch);
    }

    /**
     * Gives up the tasks before {@code end} that have not ended, prints what they and the others wrote, and makes it the
     * turn of {@code end}. Call when no more events can come.
     */
    public void skipTo(long end) {
        inbox.finishRecording();
        long printed = 0;
        for (SpooledEvent next = inbox.peek(); next != null; next = inbox.peek()) {
            boolean prints = next.sort == SpooledEvent.Sort.OUTPUT
                    && (!transcript.printsInTurn() || next.index == TaskOutputLine.NO_TASK);
            printed += prints ? next.bytes : 0;
            if (prints && printed > OutputSequencer.LAST_BYTES) {
                inbox.release(requireNonNull(inbox.poll()));
            } else {
                sortOne();
            }
        }
        noteLeftOut("The job was", printed - OutputSequencer.LAST_BYTES);
        for (long first : new TreeMap<>(ended).headMap(end).keySet()) {
            cutShortBefore(first);
            turn = first;
            // Their results are dropped, since the plain loop would have stopped at the gap before them.
            while (ended.containsKey(first) || isInBatch()) {
                step();
            }
            catchUp();
        }
        cutShortBefore(end);
        turn = end;
    }

    /** Prints what threads have written outside any task. Call when the job is over. */
    public void close() {
        closeBatch();
        long printed = 0;
        for (SpooledEvent next : inbox.takeAll()) {
            if (next.sort == SpooledEvent.Sort.OUTPUT
                    && next.index == TaskOutputLine.NO_TASK
                    && printed < OutputSequencer.LAST_BYTES) {
                printed += next.bytes;
                transcript.printStray(next);
            }
        }
    }

    private void cutShortBefore(long end) {
        for (long index = transcript.nextWithOutput(0); index < end; index = transcript.nextWithOutput(0)) {
            noteLeftOut("Task " + index + " was", transcript.cutShort(index));
        }
    }

    private void noteLeftOut(String whose, long bytes) {
        if (bytes > 0) {
            String text =
                    whose + " stopped with " + Text.bytes(bytes) + " of output still to print, which is left out.";
            listener.notice(new JobEvent.Warned(0, text, text));
        }
    }

    private Step beginNext() {
        if (turn == NONE && !ended.isEmpty()) {
            turn = ended.keySet().iterator().next();
        } else if (turn == NONE && transcript.printsInTurn() && inbox.isHolding() && inbox.peek() == null) {
            // Nothing can end until something is printed, so the task that has written most takes the turn.
            turn = transcript.largestWriter();
        }
        workingOn = turn;
        if (turn != NONE && transcript.playOne(turn)) {
            return Step.WORKED;
        }
        Waiting next = turn == NONE ? null : takeEnding();
        if (next instanceof Restored restored) {
            return handOver(restored.end());
        } else if (next instanceof Arrived arrived) {
            return begin(arrived.stored());
        } else if (sortOne()) {
            return Step.WORKED;
        }
        inbox.waitsFor(turn);
        return Step.IDLE;
    }

    /** A task that took the turn by its output may end inside a batch that starts before it. */
    private @Nullable Waiting takeEnding() {
        Waiting exact = ended.remove(turn);
        if (exact != null || !options.unordered) {
            return exact;
        }
        for (Map.Entry<Long, Waiting> other : ended.entrySet()) {
            if (other.getValue() instanceof Arrived arrived
                    && turn > other.getKey()
                    && turn < other.getKey() + arrived.stored().count) {
                return ended.remove(other.getKey());
            }
        }
        return null;
    }

    private Step begin(SpooledEvent stored) {
        JobEvent event = inbox.load(stored);
        if (event instanceof JobEvent.Failed failed) {
            inbox.release(stored);
            TaskCompletion.Attempt attempt =
                    new TaskCompletion.Attempt(failed.attempt(), failed.worker(), failed.started(), failed.nanos());
            List<TaskOutputLine> logs = transcript.end(failed.index(), attempt, Message.NO_BODY, true);
            return handOver(new TaskCompletion(failed.index(), null, failed.failure(), attempt, logs, false));
        }
        turn = options.unordered ? NONE : stored.index + stored.count;
        listener.begin(stored.index, stored.count);
        batch = new ResultBatchReader(stored, (JobEvent.Results) event, reader);
        plain = !options.isDetailed()
                && (!stored.hasOutput || (transcript.onlyPrints() && !batch.results.folded()))
                && transcript.nextWithOutput(stored.index) >= stored.index + stored.count;
        for (String loss : LostStateWarnings.inResults(batch.losses(), anchor)) {
            listener.notice(new JobEvent.Warned(0, loss, loss));
        }
        return Step.WORKED;
    }

    private Step handOver(TaskCompletion end) {
        turn = options.unordered ? NONE : end.index() + 1;
        listener.begin(end.index(), 1);
        handedOver = end.index();
        value = end.value();
        task = end;
        return Step.TASK;
    }

    /** A merged run of tasks is handed over once, after the output of all of them. */
    private Step stepInBatch(ResultBatchReader open) {
        long index = open.nextIndex();
        workingOn = index;
        if (transcript.playOne(index)) {
            return Step.WORKED;
        }
        boolean hasValue = !open.results.folded() || open.taken == open.results.count() - 1;
        byte[] records = open.logs.takeAt(open.taken);
        UnsendableException problem = null;
        try {
            if (hasValue && (undecodable != null || !decode(open))) {
                problem = undecodable;
                undecodable = null;
            }
        } finally {
            open.taken++;
        }
        TaskCompletion.Attempt attempt = open.readAttempt(options.isDetailed());
        List<TaskOutputLine> logs = transcript.end(index, attempt, records, problem != null);
        TaskFailure failure = problem == null ? null : TaskFailure.notShippable("result", problem, anchor);
        if (failure != null) {
            listener.undecodable(index, failure);
        }
        task = new TaskCompletion(index, problem == null ? value : null, failure, attempt, logs, false);
        return hasValue ? Step.TASK : Step.WORKED;
    }

    /** Sets {@link #value}, or else {@link #undecodable}. */
    private boolean decode(ResultBatchReader open) {
        if (undecodable != null) {
            return false;
        } else if (open.isAtObjects()) {
            listener.decoding(open.nextIndex());
        }
        try {
            value = open.read();
            return true;
        } catch (UnsendableException e) {
            undecodable = e;
            return false;
        }
    }

    private void closeBatch() {
        ResultBatchReader open = batch;
        if (open != null) {
            batch = null;
            open.close();
            inbox.release(open.stored);
            listener.end(open.stored.index, open.stored.count);
        } else if (handedOver != NONE) {
            long index = handedOver;
            handedOver = NONE;
            listener.end(index, 1);
        }
    }

    private boolean sortOne() {
        SpooledEvent stored = inbox.poll();
        if (stored == null) {
            return false;
        }
        workingOn = stored.index;
        if (stored.sort == SpooledEvent.Sort.NOTICE) {
            JobEvent event = inbox.load(stored);
            inbox.release(stored);
            listener.notice(event);
        } else if (stored.sort != SpooledEvent.Sort.OUTPUT) {
            ended.put(stored.index, new Arrived(stored));
            listener.arrived(stored.summary());
            transcript.arrived(stored);
        } else if (stored.index == TaskOutputLine.NO_TASK || (!options.unordered && stored.index < turn)) {
            transcript.printStray(stored);
        } else {
            transcript.add(stored);
            if (options.output == JobOptions.Output.AS_IT_COMES) {
                transcript.retain(listener::isWanted);
            }
        }
        return true;
    }
}
