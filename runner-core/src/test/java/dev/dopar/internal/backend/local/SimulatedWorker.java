package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.backend.local.SimulatedJob.Nature;
import dev.dopar.internal.backend.scheduler.WorkerStatus;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.LongStream;

/** Obeys the protocol as a worker does, one small step at a time, with its messages delayed at random. */
final class SimulatedWorker implements JobRouter.Peer, JobRouter.DeadWorker {
    private static final byte[] PIECE = piece();

    final int id;
    boolean dead;
    boolean isSetUp;

    private final Simulation world;
    private final Deque<Command.RunSlice> data = new ArrayDeque<>();
    private final Deque<Command> control = new ArrayDeque<>();
    private final Deque<Message> sent = new ArrayDeque<>();
    private Command.RunSlice running;
    private long index;
    private long end;
    private long since;
    private long skipThrough;
    private int unsent;
    private int pieces;
    private long tasksRun;
    private long unconfirmed;
    private long waits;
    private boolean waiting;
    private boolean stopped;

    SimulatedWorker(int id, Simulation world) {
        this.id = id;
        this.world = world;
    }

    @Override
    public void sendData(Command command) {
        if (command instanceof Command.RunSlice slice) {
            data.add(slice);
        }
    }

    @Override
    public void sendControl(Command command) {
        control.add(command);
    }

    @Override
    public void kill() {
        world.displacements += waiting && !dead ? 1 : 0;
        dead = true;
    }

    @Override
    public WorkerStatus status() {
        return running == null
                ? WorkerStatus.NOTHING
                : new WorkerStatus(StatusFile.Phase.RUNNING, false, running.slice(), index, waiting ? waits : 0);
    }

    @Override
    public long started() {
        return 0;
    }

    @Override
    public byte[] unsentLog(long received) {
        return Message.NO_BODY;
    }

    @Override
    public TaskFailure failure() {
        return new TaskFailure(TaskFailure.Kind.CRASHED, "", "", Message.NO_BODY);
    }

    /** Returns false when it has died and all its messages have arrived. */
    boolean step(int dice) {
        if (!sent.isEmpty() && (dead || dice == 0)) {
            world.router.receive(id, sent.poll());
        } else if (dead) {
            return false;
        } else if (dice == 1 && !control.isEmpty()) {
            obey(control.poll());
        } else if (running != null) {
            work(dice);
        } else if (!data.isEmpty()) {
            Command.RunSlice slice = data.poll();
            running = slice.slice() > skipThrough ? slice : null;
            index = slice.from();
            end = slice.to();
            since = world.now;
            if (running != null && world.jobs.containsKey(slice.job())) {
                world.jobs.get(slice.job()).started(index, world.now);
            }
        }
        return true;
    }

    private void obey(Command command) {
        if (command instanceof Command.Recall recall) {
            flush();
            skipThrough = recall.throughSlice();
            end = running != null && recall.cut() ? index + 1 : end;
            send(new Reply.Recalled(skipThrough, running == null ? 0 : running.slice(), end));
        } else if (command instanceof Command.Stop stop) {
            stopped |= running != null && running.slice() == stop.slice() && index == stop.index();
        } else if (command instanceof Command.Credit credit) {
            unconfirmed -= credit.bytes();
            assertThat(unconfirmed).isNotNegative();
        } else {
            assertThat(running).as("the task of a worker that is retired").isNull();
            dead = true;
        }
    }

    private void work(int dice) {
        SimulatedJob job = world.jobs.get(running.job());
        Nature nature = job == null ? Nature.GOOD : job.tasks[(int) index];
        assertThat(isSetUp || !world.hasSetup || job == null)
                .as("set up before any task")
                .isTrue();
        boolean full = unconfirmed > Command.Credit.WINDOW;
        waits += full && !waiting ? 1 : 0;
        waiting = full;
        if (full) {
            returnRestIfNotStarted();
        } else if (nature == Nature.CRASHES) {
            dead = true;
        } else if (stopped && nature != Nature.HANGS_DEAF && nature != Nature.FLOODS_FOR_EVER) {
            fail(TaskFailure.Kind.TIMED_OUT);
        } else if (nature == Nature.THROWS) {
            fail(TaskFailure.Kind.THREW);
        } else if (nature == Nature.FLOODS_FOR_EVER
                || (nature == Nature.FLOODS && pieces < SimulatedJob.FLOOD_PIECES)) {
            flush();
            pieces++;
            send(new JobEvent.Printed(running.job(), index, running.attempt(), id, PIECE));
        } else if (nature == Nature.GOOD
                || nature == Nature.FLOODS
                || (nature == Nature.SLOW && world.now - since > 200 * Simulation.MILLI)) {
            unsent++;
            isSetUp |= job == null;
            next(job != null, dice == 2 || pieces > 0);
        }
    }

    private void returnRestIfNotStarted() {
        if (pieces == 0 && world.now - since > 100 * Simulation.MILLI) {
            flush();
            send(new Reply.Returned(running.slice(), (int) (end - index), false));
            running = null;
            waiting = false;
            stopped = false;
        }
    }

    private void fail(TaskFailure.Kind kind) {
        if (world.jobs.containsKey(running.job())) {
            world.jobs.get(running.job()).failed(index, world.now);
        }
        flush();
        send(new JobEvent.Failed(
                running.job(),
                running.slice(),
                index,
                running.attempt(),
                id,
                0,
                Simulation.MILLI,
                new TaskFailure(kind, "", "", new byte[20_000])));
        next(true, false);
    }

    private void next(boolean counts, boolean sendNow) {
        tasksRun += counts ? 1 : 0;
        assertThat(tasksRun).isLessThanOrEqualTo(world.maxTasks);
        stopped = false;
        pieces = 0;
        since = world.now;
        if (++index == end || sendNow) {
            flush();
        }
        running = index == end ? null : running;
    }

    private void flush() {
        if (unsent > 0) {
            ValueWriter values = new ValueWriter(world.loaders(), 100);
            LongStream.range(index - unsent, index).forEach(values::write);
            send(new JobEvent.Results(
                    running.job(),
                    running.slice(),
                    index - unsent,
                    unsent,
                    running.attempt(),
                    id,
                    false,
                    new JobEvent.Times(unsent * Simulation.MILLI, 0, 0),
                    Message.NO_BODY,
                    JobEvent.InFile.NONE,
                    values.finish()));
            unsent = 0;
        }
    }

    private void send(Message message) {
        unconfirmed += message instanceof JobEvent event ? event.weight() : 0;
        sent.add(message);
    }

    private static byte[] piece() {
        Output out = new Output(1024, -1);
        OutputRecordCodec.write(
                out,
                OutputRecord.call(
                        OutputRecord.Via.SLF4J,
                        "flood",
                        20,
                        "piece",
                        OutputRecord.Details.NONE.fromLog4j(List.of(), "x".repeat(60_000))));
        return out.toBytes();
    }
}
