package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongPredicate;

/**
 * A job's output. Each task's records stay in the {@link EventInbox} until that task's turn. They are printed then, or under
 * {@link JobOptions.Output#LIVE} and for calls as they arrive, and their end is kept for the task's outcome.
 */
final class OutputSequencer {
    /** Of tasks that a failure cuts short, this much more is printed. */
    static final int LAST_BYTES = 1 << 20;

    private final JobOptions options;
    private final EventInbox inbox;
    private final ClassLoaderIds loaders;
    private final boolean printsInTurn;
    private final int keptBytes;

    private final TreeMap<Long, TaskOutput> tasks = new TreeMap<>();

    private final class TaskOutput {
        final Deque<SpooledEvent> waiting = new ArrayDeque<>(2);
        final OutputTail kept = new OutputTail(keptBytes);
        final OutputPrinter printer;
        long waitingBytes;

        TaskOutput(long index) {
            printer = new OutputPrinter(index, options, loaders);
        }
    }

    OutputSequencer(JobOptions options, EventInbox inbox, ClassLoaderIds loaders) {
        this.options = options;
        this.inbox = inbox;
        this.loaders = loaders;

        this.printsInTurn = options.output == JobOptions.Output.IN_TURN;
        this.keptBytes = options.keepsOutput() ? OutputTail.KEPT_BYTES : OutputTail.QUOTED_BYTES;
    }

    boolean printsInTurn() {
        return printsInTurn;
    }

    /** Whether printing its records is all that the {@link #end} of a task does, unless it has written ahead. */
    boolean onlyPrints() {
        return options.logSink == null && printsInTurn && !options.keepsOutput();
    }

    /** Takes records of a task that has not been handed over. */
    void add(SpooledEvent stored) {
        TaskOutput output = outputOf(stored.index);
        if (!printsInTurn && options.unordered) {
            // There is no turn to wait for, so only running tasks have output kept.
            JobEvent.Printed printed = (JobEvent.Printed) inbox.load(stored);
            inbox.release(stored);
            output.kept.add(printed.body(), printed.attempt(), printed.worker());
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
            return;
        }
        output.waiting.add(stored);
        output.waitingBytes += stored.bytes;
        if (!printsInTurn) {
            while (output.waitingBytes - output.waiting.getFirst().bytes >= keptBytes) {
                inbox.release(next(output));
            }
            JobEvent.Printed printed = (JobEvent.Printed) inbox.load(stored);
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
        }
    }

    /** Prints records that belong to no task, or to one that is gone. */
    void printStray(SpooledEvent stored) {
        JobEvent.Printed printed = (JobEvent.Printed) inbox.load(stored);
        inbox.release(stored);
        OutputPrinter printer = new OutputPrinter(stored.index, options, loaders);
        printer.print(printed.body(), printed.attempt(), printed.worker());
        printer.end();
    }

    /** Some tasks have ended. Unless output waits for its turn, the rest of theirs is printed now. */
    void arrived(SpooledEvent ending) {
        if (options.output != JobOptions.Output.LIVE) {
            return;
        } else if (ending.hasOutput) {
            JobEvent.Results results = (JobEvent.Results) inbox.load(ending);
            for (BatchOutputReader logs = new BatchOutputReader(results.logs()); logs.nextOffset() >= 0; ) {
                long index = results.first() + logs.nextOffset();
                TaskOutput output = tasks.get(index);
                OutputPrinter printer = output == null ? new OutputPrinter(index, options, loaders) : output.printer;
                printer.print(logs.take(), results.attempt(), results.worker());
                printer.end();
            }
        }
        tasks.subMap(ending.index, ending.index + ending.count).values().forEach(output -> output.printer.end());
    }

    /** It is this task's turn: uses one piece of what it has written. Returns false if there is none. */
    boolean playOne(long index) {
        TaskOutput output = tasks.isEmpty() ? null : tasks.get(index);
        if (output == null || output.waiting.isEmpty()) {
            return false;
        }
        SpooledEvent stored = next(output);
        JobEvent.Printed printed = (JobEvent.Printed) inbox.load(stored);
        inbox.release(stored);
        output.kept.add(printed.body(), printed.attempt(), printed.worker());
        if (printsInTurn) {
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
        }
        return true;
    }

    /** The lowest index from {@code first} on that has written ahead of its end, or {@link Long#MAX_VALUE}. */
    long nextWithOutput(long first) {
        Long next = tasks.isEmpty() ? null : tasks.ceilingKey(first);
        return next == null ? Long.MAX_VALUE : next;
    }

    /** The task with the most output waiting, or -1. */
    long largestWriter() {
        long writer = -1;
        long most = 0;
        for (Map.Entry<Long, TaskOutput> task : tasks.entrySet()) {
            if (task.getValue().waitingBytes > most) {
                writer = task.getKey();
                most = task.getValue().waitingBytes;
            }
        }
        return writer;
    }

    /** Call when {@link #playOne} has nothing more. Prints the task's last records, and gives what is kept of all. */
    List<TaskOutputLine> end(long index, TaskCompletion.Attempt attempt, byte[] records, boolean failed) {
        TaskOutput output = tasks.isEmpty() ? null : tasks.remove(index);
        if (output == null && records.length == 0) {
            return List.of();
        } else if (output == null && onlyPrints()) {
            OutputReplay.printAll(records, loaders);
            return List.of();
        }
        output = output == null ? new TaskOutput(index) : output;
        if (options.output != JobOptions.Output.LIVE) {
            output.printer.print(records, attempt.number(), attempt.worker());
            output.printer.end();
        }
        output.kept.add(records, attempt.number(), attempt.worker());
        return failed || options.keepsOutput() ? output.kept.lines(index, loaders) : List.of();
    }

    /** Prints a bounded part of what a task has written, though it will never end. Returns how many bytes it left out. */
    long cutShort(long index) {
        TaskOutput output = requireNonNull(tasks.get(index));
        long last = output.waitingBytes - LAST_BYTES;
        while (output.waitingBytes > Math.max(0, last)) {
            playOne(index);
        }
        output.printer.end();
        forget(index);
        return printsInTurn ? output.waitingBytes : 0;
    }

    /** Drops what is held of the tasks that will never be handed over. */
    void retain(LongPredicate wanted) {
        for (long index : new ArrayList<>(tasks.keySet())) {
            if (!wanted.test(index)) {
                forget(index);
            }
        }
    }

    private void forget(long index) {
        requireNonNull(tasks.remove(index)).waiting.forEach(inbox::release);
    }

    private static SpooledEvent next(TaskOutput output) {
        SpooledEvent stored = output.waiting.removeFirst();
        output.waitingBytes -= stored.bytes;
        return stored;
    }

    private TaskOutput outputOf(long index) {
        TaskOutput output = tasks.get(index);
        if (output == null) {
            output = new TaskOutput(index);
            tasks.put(index, output);
        }
        return output;
    }
}
