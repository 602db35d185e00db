package dev.dopar.internal.job;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.LogOrder;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.log.Lines;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.Message;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * A job's output. It holds each task's records until that task's turn, then prints them or gives them to the sink, and
 * keeps what an outcome or an error message will need. Calling thread only.
 */
final class Transcript {
    /** An outcome keeps its task's last entries, up to these limits. */
    static final int KEPT_ENTRIES = 10_000;

    static final int KEPT_CHARACTERS = 2_000_000;

    /** An error message quotes no more than this. */
    private static final int QUOTED_ENTRIES = 10;

    /** Of a task's held-back frames, a checkpoint reads this many at each end. */
    private static final int RECORDED_FRAMES = 4;

    private final Options options;
    private final Inbox inbox;
    private final Loaders loaders;
    private final TreeMap<Long, TaskOutput> tasks = new TreeMap<>();
    private final Set<String> warned = new HashSet<>();

    Transcript(Options options, Inbox inbox, Loaders loaders) {
        this.options = options;
        this.inbox = inbox;
        this.loaders = loaders;
    }

    /** {@code turn} is the task whose output may print now; those before it have ended. */
    void printed(Inbox.Held held, long turn) {
        long index = ((JobEvent.Printed) held.outline).index();
        if (index == TaskLine.NO_TASK || index < turn) {
            TaskOutput stray = new TaskOutput(index);
            stray.play(held);
            stray.end();
        } else if (options.live || index == turn) {
            outputOf(index).waiting.add(held);
            begin(index);
        } else {
            outputOf(index).waiting.add(held);
        }
    }

    /** Under {@link LogOrder#LIVE}, the records inside a batch print when it arrives. */
    void arrived(Inbox.Held held) {
        if (options.live && (held.hasLogs() || !tasks.isEmpty())) {
            JobEvent.Results results = (JobEvent.Results) (held.hasLogs() ? inbox.load(held) : held.outline);
            for (TaskLogs logs = new TaskLogs(results.logs()); logs.nextOffset() >= 0; ) {
                outputOf(results.first() + logs.nextOffset()).play(logs.take(), results.attempt(), results.worker());
            }
            for (TaskOutput output : tasks.subMap(results.first(), results.first() + results.count())
                    .values()) {
                output.end();
            }
            if (!options.isDetailed()) {
                tasks.subMap(results.first(), results.first() + results.count()).clear();
            }
        }
    }

    /** It is this task's turn: print what it has written so far. */
    void begin(long index) {
        TaskOutput output = tasks.isEmpty() ? null : tasks.get(index);
        if (output != null) {
            output.playWaiting();
        }
    }

    /** Whether {@link #end} has anything to do for tasks that have no records in their batch. */
    boolean holdsAny(long first, int count) {
        Long next = tasks.ceilingKey(first);
        return next != null && next < first + count;
    }

    /** Prints the rest of a task's output, and gives what was kept of all of it. */
    List<TaskLine> end(long index, int attempt, int worker, byte[] records) {
        TaskOutput output = tasks.isEmpty() ? null : tasks.remove(index);
        byte[] unplayed = options.live ? Message.NO_BODY : records;
        if (output == null && (unplayed.length == 0 || (options.logSink == null && !options.isDetailed()))) {
            if (unplayed.length > 0) {
                Replay.printAll(unplayed, loaders);
            }
            return List.of();
        }
        output = output == null ? new TaskOutput(index) : output;
        output.playWaiting();
        output.play(unplayed, attempt, worker);
        output.end();
        return List.copyOf(output.kept);
    }

    /** Prints all that tasks in this range have written, though they have not ended. */
    void abandon(long from, long to) {
        for (long index : new ArrayList<>(tasks.subMap(from, to).keySet())) {
            end(index, 0, 0, Message.NO_BODY);
        }
    }

    /** A bounded part of a finished task's records, for a checkpoint. */
    byte[] forCheckpoint(long index, byte[] records) {
        TaskOutput output = tasks.get(index);
        if (output == null) {
            return records;
        }
        Output out = new Output(256, -1);
        for (TaskLine line : output.kept) {
            Logged logged = line.logged();
            LogCodec.write(out, logged.isStream() ? logged.withText(logged.text() + "\n") : logged);
        }
        int position = 0;
        for (Inbox.Held held : output.waiting) {
            if (position++ < RECORDED_FRAMES || position > output.waiting.size() - RECORDED_FRAMES) {
                out.writeBytes(inbox.load(held).body());
            }
        }
        out.writeBytes(options.live ? Message.NO_BODY : records);
        return out.toBytes();
    }

    /** The entries of a task that ran in an earlier job. They were printed then. */
    List<TaskLine> restore(long index, Checkpoint.Done done, Loaders byName) {
        List<TaskLine> kept = new ArrayList<>();
        Lines lines =
                new Lines(logged -> kept.add(TaskLine.of(index, done.attempts(), done.worker(), logged, byName)), true);
        for (Input in = new Input(done.logs()); !in.end(); ) {
            lines.accept(LogCodec.read(in));
        }
        lines.flush();
        return kept;
    }

    /** A warning of dopar's own, shown once for each key. */
    void warn(String key, String text) {
        if (warned.add(key)) {
            if (options.logSink == null) {
                Replay.warn(text);
            } else {
                options.logSink.accept(new TaskLine(TaskLine.NO_TASK, 0, 0, Logged.warning(text), null));
            }
        }
    }

    private TaskOutput outputOf(long index) {
        TaskOutput output = tasks.get(index);
        if (output == null) {
            output = new TaskOutput(index);
            tasks.put(index, output);
        }
        return output;
    }

    private final class TaskOutput implements Consumer<Logged> {
        private final long index;
        private final Deque<Inbox.Held> waiting = new ArrayDeque<>(2);
        private final Deque<TaskLine> kept = new ArrayDeque<>(2);
        private final Lines lines = new Lines(this, !options.live);
        private long keptCharacters;
        private int attempt;
        private int worker;

        TaskOutput(long index) {
            this.index = index;
        }

        void playWaiting() {
            while (!waiting.isEmpty()) {
                play(waiting.poll());
            }
        }

        void play(Inbox.Held held) {
            JobEvent.Printed printed = (JobEvent.Printed) inbox.take(held);
            play(printed.body(), printed.attempt(), printed.worker());
        }

        void play(byte[] records, int fromAttempt, int fromWorker) {
            if (records.length > 0 && fromAttempt != attempt) {
                lines.flush();
                attempt = fromAttempt;
                worker = fromWorker;
            }
            for (Input in = new Input(records); !in.end(); ) {
                Logged logged = LogCodec.read(in);
                if (options.logSink == null && !options.live) {
                    Replay.print(logged, TaskLine.thrownBy(logged, loaders));
                }
                lines.accept(logged);
            }
        }

        void end() {
            lines.flush();
        }

        /** Takes a whole line. */
        @Override
        public void accept(Logged logged) {
            TaskLine line = TaskLine.of(index, attempt, worker, logged, loaders);
            kept.add(line);
            keptCharacters += logged.text().length();
            int limit = options.isDetailed() ? KEPT_ENTRIES : QUOTED_ENTRIES;
            while (kept.size() > limit || (keptCharacters > KEPT_CHARACTERS && kept.size() > 1)) {
                keptCharacters -= kept.removeFirst().logged().text().length();
            }
            if (options.logSink != null) {
                options.logSink.accept(line);
            } else if (options.live) {
                Replay.printTagged(line);
            }
        }
    }
}
