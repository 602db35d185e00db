package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.warning.LostStateWarnings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Turns the events in an {@link EventInbox} into ended tasks, and delivers each after its output, in input order or as
 * they end. Decoding results and printing run the user's code. No method waits for events, and each {@link #step} does
 * a bounded amount of work, so that its caller can check for cancellation in between. One thread uses it at a time.
 */
public final class ResultSequencer {
    private static final long NONE = -1;
    private static final int MAX_ROUTED_AT_ONCE = 1024;

    /** Receives notice of the sequencer's progress, and the events that are not about one task. */
    public interface Listener {
        /** Notes that some tasks have ended, though their turn to be delivered may be far off. */
        default void arrived(SpooledEvent.Summary summary) {}

        /** Notes that these tasks are about to be delivered. */
        default void begin(long first, int count) {}

        /** Notes that these tasks have been delivered. */
        default void end(long first, int count) {}

        /** Notes that this task's result, which may refer to parts of its input, is about to be decoded. */
        default void decoding(long index) {}

        /** Notes that a task that arrived as a success has failed, because its result cannot be decoded. */
        default void undecodable(long index, TaskFailure failure) {}

        /** Returns false for a task that has been abandoned, whose end may never arrive. */
        default boolean isWanted(long index) {
            return true;
        }

        /** Handles a warning, a retry, a broken job, or a set-up that has run everywhere. */
        void notice(JobEvent event);
    }

    /** The result of a {@link #step}. */
    public enum Step {
        /** Nothing can be done until more events arrive. */
        IDLE,
        WORKED,
        /** A task has been delivered, and {@link #task()} returns it. */
        TASK
    }

    /** Tasks that have ended and are waiting for their turn. */
    private sealed interface Waiting {}

    private record Arrived(SpooledEvent spooled) implements Waiting {}

    private record Restored(TaskCompletion end) implements Waiting {}

    private final JobOptions options;
    private final EventInbox inbox;
    private final ClassLoaderIds loaders;
    private final Class<?> userClass;
    private final Listener listener;
    private final OutputSequencer outputSequencer;
    private final ValueReader reader;

    /** The waiting tasks by their first index, in the order of their arrival. */
    private final Map<Long, Waiting> ended = new LinkedHashMap<>();

    /** The task whose output may print and that is delivered next. In an unordered job, often {@link #NONE}. */
    private long turn;

    private long workingOn = NONE;
    private @Nullable ResultBatchReader batch;

    /** Whether the open batch has only values and output to print, so that {@link #nextValue} can be used. */
    private boolean fastPath;

    /** A task that was delivered outside a batch, until {@link Listener#end} has been called for it. */
    private long deliveredAlone = NONE;

    private @Nullable UnsendableException undecodable;
    private @Nullable Object value;
    private @Nullable TaskCompletion task;

    /** {@code userClass} is a class known to be the user's, by which other classes are judged in messages. */
    public ResultSequencer(
            JobOptions options, EventInbox inbox, ValueReader reader, Class<?> userClass, Listener listener) {
        this.options = options;
        this.inbox = inbox;
        this.reader = reader;
        this.loaders = reader.loaders();
        this.userClass = userClass;
        this.listener = listener;
        this.outputSequencer = new OutputSequencer(options, inbox, loaders);
        this.turn = options.unordered ? NONE : 0;
    }

    /** Moves to the next {@link #value} by a fast path. Returns false if {@link #step} must be used instead. */
    public boolean nextValue() {
        ResultBatchReader open = batch;
        if (!fastPath || open == null || !open.hasNext() || !decode(open)) {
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

    /** Returns the index of the task whose result or output the last step handled, or -1. */
    public long workingOn() {
        return workingOn;
    }

    /** Returns whether the task whose turn it is has ended. */
    public boolean isReady() {
        return isInBatch() || (turn == NONE ? !ended.isEmpty() : ended.containsKey(turn));
    }

    /** Returns whether the next step may print. */
    public boolean mayPrint() {
        SpooledEvent next = inbox.peek();
        if (isInBatch()) {
            return !fastPath || requireNonNull(batch).spooled.hasOutput;
        } else if (ended.isEmpty()) {
            return next != null && next.hasOutput;
        }
        return !(ended.values().iterator().next() instanceof Arrived first) || first.spooled().hasOutput;
    }

    /** Adds a task whose result was restored from a checkpoint. */
    public void addRestored(TaskCompletion end) {
        ended.put(end.index(), new Restored(end));
    }

    /** Returns whether the open batch has more tasks to deliver. */
    public boolean isInBatch() {
        return batch != null && batch.hasNext();
    }

    /** Releases what has been delivered, and takes in new events as far as that prints no task's output. */
    public void catchUp() {
        if (isInBatch()) {
            return;
        }
        value = null;
        task = null;
        closeBatch();
        for (int sorted = 0; outputSequencer.printsInTurn() && sorted < MAX_ROUTED_AT_ONCE; sorted++) {
            SpooledEvent next = inbox.peek();
            // Output that belongs to no task prints at once, and may never stop, so return after each such event.
            if (next == null
                    || !routeOne()
                    || (next.kind == SpooledEvent.Kind.OUTPUT && next.index == TaskOutputLine.NO_TASK)) {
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
     * Abandons the unfinished tasks before {@code end}, prints the output of all tasks before it, and gives the turn to
     * {@code end}. Call when no more events can arrive.
     */
    public void skipTo(long end) {
        inbox.finishRecording();
        long printed = 0;
        for (SpooledEvent next = inbox.peek(); next != null; next = inbox.peek()) {
            boolean prints = next.kind == SpooledEvent.Kind.OUTPUT
                    && (!outputSequencer.printsInTurn() || next.index == TaskOutputLine.NO_TASK);
            printed += prints ? next.bytes : 0;
            if (prints && printed > OutputSequencer.LAST_BYTES) {
                inbox.release(requireNonNull(inbox.poll()));
            } else {
                routeOne();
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
            if (next.kind == SpooledEvent.Kind.OUTPUT
                    && next.index == TaskOutputLine.NO_TASK
                    && printed < OutputSequencer.LAST_BYTES) {
                printed += next.bytes;
                outputSequencer.printStray(next);
            }
        }
    }

    private void cutShortBefore(long end) {
        for (long index = outputSequencer.nextWithOutput(0); index < end; index = outputSequencer.nextWithOutput(0)) {
            noteLeftOut("Task " + index + " was", outputSequencer.cutShort(index));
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
        } else if (turn == NONE && outputSequencer.printsInTurn() && inbox.isPaused() && inbox.peek() == null) {
            // The job is paused until something is printed, so the task that has written most takes the turn.
            turn = outputSequencer.largestWriter();
        }
        workingOn = turn;
        if (turn != NONE && outputSequencer.consumeOne(turn)) {
            return Step.WORKED;
        }
        Waiting next = turn == NONE ? null : takeEndedTask();
        if (next instanceof Restored restored) {
            return deliver(restored.end());
        } else if (next instanceof Arrived arrived) {
            return begin(arrived.spooled());
        } else if (routeOne()) {
            return Step.WORKED;
        }
        inbox.waitsFor(turn);
        return Step.IDLE;
    }

    /** Removes the end of the task whose turn it is. One that got the turn by its output may end inside a batch. */
    private @Nullable Waiting takeEndedTask() {
        Waiting exact = ended.remove(turn);
        if (exact != null || !options.unordered) {
            return exact;
        }
        for (Map.Entry<Long, Waiting> other : ended.entrySet()) {
            if (other.getValue() instanceof Arrived arrived
                    && turn > other.getKey()
                    && turn < other.getKey() + arrived.spooled().count) {
                return ended.remove(other.getKey());
            }
        }
        return null;
    }

    private Step begin(SpooledEvent spooled) {
        JobEvent event = inbox.load(spooled);
        if (event instanceof JobEvent.Failed failed) {
            inbox.release(spooled);
            TaskCompletion.Attempt attempt =
                    new TaskCompletion.Attempt(failed.attempt(), failed.worker(), failed.started(), failed.nanos());
            List<TaskOutputLine> logs = outputSequencer.end(failed.index(), attempt, Message.NO_BODY, true);
            return deliver(new TaskCompletion(failed.index(), null, failed.failure(), attempt, logs, false));
        }
        turn = options.unordered ? NONE : spooled.index + spooled.count;
        listener.begin(spooled.index, spooled.count);
        batch = new ResultBatchReader(spooled, (JobEvent.Results) event, reader);
        fastPath = !options.deliversIndividually()
                && (!spooled.hasOutput || (outputSequencer.onlyPrints() && !batch.results.folded()))
                && outputSequencer.nextWithOutput(spooled.index) >= spooled.index + spooled.count;
        for (String loss : LostStateWarnings.inResults(batch.losses(), userClass)) {
            listener.notice(new JobEvent.Warned(0, loss, loss));
        }
        return Step.WORKED;
    }

    private Step deliver(TaskCompletion end) {
        turn = options.unordered ? NONE : end.index() + 1;
        listener.begin(end.index(), 1);
        deliveredAlone = end.index();
        value = end.value();
        task = end;
        return Step.TASK;
    }

    /** Handles the batch's next task. Tasks merged on a worker are delivered as one, after the output of them all. */
    private Step stepInBatch(ResultBatchReader open) {
        long index = open.nextIndex();
        workingOn = index;
        if (outputSequencer.consumeOne(index)) {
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
        TaskCompletion.Attempt attempt = open.readAttempt(options.deliversIndividually());
        List<TaskOutputLine> logs = outputSequencer.end(index, attempt, records, problem != null);
        TaskFailure failure = problem == null ? null : TaskFailure.unsendable("result", problem, userClass);
        if (failure != null) {
            listener.undecodable(index, failure);
        }
        task = new TaskCompletion(index, problem == null ? value : null, failure, attempt, logs, false);
        return hasValue ? Step.TASK : Step.WORKED;
    }

    /** Decodes the next result into {@link #value}. If that fails, sets {@link #undecodable} and returns false. */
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
            inbox.release(open.spooled);
            listener.end(open.spooled.index, open.spooled.count);
        } else if (deliveredAlone != NONE) {
            long index = deliveredAlone;
            deliveredAlone = NONE;
            listener.end(index, 1);
        }
    }

    /** Takes one event from the inbox and routes it by its kind. Returns false if there is none. */
    private boolean routeOne() {
        SpooledEvent spooled = inbox.poll();
        if (spooled == null) {
            return false;
        }
        workingOn = spooled.index;
        if (spooled.kind == SpooledEvent.Kind.NOTICE) {
            JobEvent event = inbox.load(spooled);
            inbox.release(spooled);
            listener.notice(event);
        } else if (spooled.kind != SpooledEvent.Kind.OUTPUT) {
            ended.put(spooled.index, new Arrived(spooled));
            listener.arrived(spooled.summary());
            outputSequencer.arrived(spooled);
        } else if (spooled.index == TaskOutputLine.NO_TASK || (!options.unordered && spooled.index < turn)) {
            outputSequencer.printStray(spooled);
        } else {
            outputSequencer.add(spooled);
            if (options.output == JobOptions.Output.AS_IT_COMES) {
                outputSequencer.retain(listener::isWanted);
            }
        }
        return true;
    }
}
