package dev.dopar.internal.job.delivery;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.value.graph.ValueReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Takes a job's tasks from a real inbox and sequencer, and notes what it gets in the order in which it gets it. */
final class Caller implements ResultSequencer.Listener, AutoCloseable {
    final FakeBackend backend;
    final EventInbox inbox;
    final ResultSequencer sequencer;

    /** "3=value" or "3 failed" for a task, and "3: text" for a line that reached {@link #hear}. */
    final List<String> seen = new ArrayList<>();

    final List<TaskCompletion> tasks = new ArrayList<>();
    final List<TaskOutputLine> lines = new ArrayList<>();
    final List<SpooledEvent.Summary> arrivals = new ArrayList<>();
    final List<String> calls = new ArrayList<>();
    final List<JobEvent> notices = new ArrayList<>();
    final Set<Long> unwanted = new HashSet<>();

    Caller(JobOptions options, BufferLimits budget, Path directory) {
        backend = new FakeBackend(directory);
        inbox = backend.openInbox(budget, false);
        sequencer = new ResultSequencer(options, inbox, new ValueReader(Events.LOADERS), Caller.class, this);
    }

    void hear(TaskOutputLine line) {
        lines.add(line);
        seen.add(line.task() + ": " + line.logged().text());
    }

    void send(JobEvent... events) {
        List.of(events).forEach(inbox);
    }

    /** Sends the events, works until nothing is left to do, and gives what that has added to {@link #seen}. */
    List<String> take(JobEvent... events) {
        send(events);
        int before = seen.size();
        for (ResultSequencer.Step step = sequencer.step(); step != ResultSequencer.Step.IDLE; step = sequencer.step()) {
            if (step == ResultSequencer.Step.TASK) {
                TaskCompletion task = sequencer.task();
                tasks.add(task);
                seen.add(task.index() + (task.failure() == null ? "=" + task.value() : " failed"));
            }
        }
        return List.copyOf(seen.subList(before, seen.size()));
    }

    @Override
    public void arrived(SpooledEvent.Summary summary) {
        arrivals.add(summary);
    }

    @Override
    public void begin(long first, int count) {
        calls.add("begin " + first + "+" + count);
    }

    @Override
    public void end(long first, int count) {
        calls.add("end " + first + "+" + count);
    }

    @Override
    public void decoding(long index) {
        calls.add("decoding " + index);
    }

    @Override
    public void undecodable(long index, TaskFailure failure) {
        calls.add("undecodable " + index);
    }

    @Override
    public boolean isWanted(long index) {
        return !unwanted.contains(index);
    }

    @Override
    public void notice(JobEvent event) {
        notices.add(event);
    }

    @Override
    public void close() {
        sequencer.close();
        inbox.close();
    }
}
