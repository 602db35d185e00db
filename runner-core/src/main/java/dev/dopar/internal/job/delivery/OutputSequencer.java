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
 * Prints the output of a job's tasks in the right order. Each task's records stay in the {@link EventInbox} until that
 * task's turn and are printed then, except that calls and {@link JobOptions.Output#LIVE} jobs print them on arrival.
 * The end of each task's output is kept for its outcome or error message.
 */
final class OutputSequencer {
    /** The maximum number of buffered bytes that are still printed for a task that a failure cuts short. */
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

    /** Returns whether {@link #end} only prints, for a task that sent no output before it ended. */
    boolean onlyPrints() {
        return options.logSink == null && printsInTurn && !options.keepsOutput();
    }

    /** Accepts output of a task that has not been delivered yet. */
    void add(SpooledEvent spooled) {
        TaskOutput output = outputOf(spooled.index);
        if (!printsInTurn && options.unordered) {
            // There is no turn to wait for, so output is kept only for tasks that are still running.
            JobEvent.Printed printed = (JobEvent.Printed) inbox.load(spooled);
            inbox.release(spooled);
            output.kept.add(printed.body(), printed.attempt(), printed.worker());
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
            return;
        }
        output.waiting.add(spooled);
        output.waitingBytes += spooled.bytes;
        if (!printsInTurn) {
            while (output.waitingBytes - output.waiting.getFirst().bytes >= keptBytes) {
                inbox.release(next(output));
            }
            JobEvent.Printed printed = (JobEvent.Printed) inbox.load(spooled);
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
        }
    }

    /** Prints records that belong to no task, or to a task that has already been delivered. */
    void printStray(SpooledEvent spooled) {
        JobEvent.Printed printed = (JobEvent.Printed) inbox.load(spooled);
        inbox.release(spooled);
        OutputPrinter printer = new OutputPrinter(spooled.index, options, loaders);
        printer.print(printed.body(), printed.attempt(), printed.worker());
        printer.end();
    }

    /** Notes that some tasks have ended. With live output, prints the rest of their output at once. */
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

    /** Consumes one buffered output event of the task whose turn it is. Returns false if there is none. */
    boolean consumeOne(long index) {
        TaskOutput output = tasks.isEmpty() ? null : tasks.get(index);
        if (output == null || output.waiting.isEmpty()) {
            return false;
        }
        SpooledEvent spooled = next(output);
        JobEvent.Printed printed = (JobEvent.Printed) inbox.load(spooled);
        inbox.release(spooled);
        output.kept.add(printed.body(), printed.attempt(), printed.worker());
        if (printsInTurn) {
            output.printer.print(printed.body(), printed.attempt(), printed.worker());
        }
        return true;
    }

    /** Returns the lowest index from {@code first} on that sent output before it ended, or {@link Long#MAX_VALUE}. */
    long nextWithOutput(long first) {
        Long next = tasks.isEmpty() ? null : tasks.ceilingKey(first);
        return next == null ? Long.MAX_VALUE : next;
    }

    /** Returns the index of the task with the most buffered output, or -1 if none has any. */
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

    /** Prints a task's last records and returns the lines that are kept. Call once {@link #consumeOne} returns false. */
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

    /** Prints a bounded part of the output of a task that will never end. Returns how many bytes were left out. */
    long cutShort(long index) {
        TaskOutput output = requireNonNull(tasks.get(index));
        long last = output.waitingBytes - LAST_BYTES;
        while (output.waitingBytes > Math.max(0, last)) {
            consumeOne(index);
        }
        output.printer.end();
        forget(index);
        return printsInTurn ? output.waitingBytes : 0;
    }

    /** Drops the buffered output of the tasks that will never be delivered. */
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
        SpooledEvent spooled = output.waiting.removeFirst();
        output.waitingBytes -= spooled.bytes;
        return spooled;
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
