package dev.dopar.internal.pool;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.schedule.Instructions;
import dev.dopar.internal.schedule.Scheduler;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.Handshake;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Link;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.Reply;
import dev.dopar.internal.wire.StaticValue;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns what happens on sockets, processes and timers into the scheduler's events, and obeys it. Loop only. */
final class Dispatcher implements Instructions, WorkerSupply.Listener {
    static final String CLOSED = "The cluster is closed.";

    private static final long BUSY_TICK_MILLIS = 10;
    private static final long IDLE_TICK_MILLIS = 250;
    private static final long STAY_BUSY_NANOS = 1_000_000_000;
    private static final int DATA_BUFFER = 128 * 1024;
    private static final int CONTROL_BUFFER = 16 * 1024;

    private record OpenJob(JobPlan plan, Consumer<JobEvent> listener) {}

    private final EventLoop loop;
    private final WorkerSupply supply;
    private final WorkerPool.Program program;
    private final Executor service;
    private final Scheduler scheduler;
    private final Roster roster;
    private final Map<Integer, Member> members = new LinkedHashMap<>();
    private final Map<Long, OpenJob> jobs = new HashMap<>();
    private final List<Member> unflushed = new ArrayList<>();
    private final Runnable onTimer = this::onTimer;
    private @Nullable Future<?> timer;
    private long tickMillis;
    private long busyAt;
    private @Nullable String shutDownBecause;

    /** Set while the scheduler is told of a death. */
    private @Nullable Member dead;

    private @Nullable PostMortem postMortem;

    Dispatcher(EventLoop loop, WorkerSupply supply, WorkerPool.Program program, Executor service, long maxTasks) {
        this.loop = loop;
        this.supply = supply;
        this.program = program;
        this.service = service;
        this.scheduler = new Scheduler(this, supply.size(), maxTasks);
        this.roster = new Roster(supply);
    }

    CompletableFuture<Boolean> ready() {
        return roster.ready();
    }

    void listen(ServerSocketChannel server) {
        new Doorway(loop, server, this::greet);
        supply.attach(this);
        setTimer(IDLE_TICK_MILLIS);
    }

    void open(long job, JobPlan plan, Consumer<JobEvent> listener) {
        if (shutDownBecause != null) {
            listener.accept(JobEvent.Broken.because(job, shutDownBecause));
            return;
        }
        jobs.put(job, new OpenJob(plan, listener));
        scheduler.open(job, plan.policy(), plan.kind() == JobPlan.Kind.SETUP, plan.merge() != null);
    }

    void offer(long job, Chunk chunk) {
        if (jobs.containsKey(job)) {
            busyAt = System.nanoTime();
            scheduler.at(busyAt);
            if (roster.expected() < supply.size()) {
                roster.encourage();
                scheduler.expect(supply.size());
            }
            scheduler.offer(job, chunk);
            flush();
            if (tickMillis != BUSY_TICK_MILLIS) {
                setTimer(BUSY_TICK_MILLIS);
            }
        }
    }

    void abandon(long job, long from, long to) {
        scheduler.at(System.nanoTime());
        scheduler.abandon(job, from, to);
        flush();
    }

    void close(long job) {
        if (jobs.remove(job) != null) {
            scheduler.at(System.nanoTime());
            scheduler.close(job);
            for (Member member : members.values()) {
                if (member.jobs.remove(job)) {
                    touch(member).sendData(new Command.CloseJob(job));
                }
            }
            flush();
        }
    }

    void forget(Blob blob) {
        for (Member member : members.values()) {
            if (member.blobs.remove(blob.id())) {
                touch(member).sendData(new Command.DropBlob(blob.id()));
            }
        }
        flush();
    }

    /** Fails every job, now and from now on, and tells owned workers to exit. */
    void shutDown(String reason) {
        if (shutDownBecause == null) {
            shutDownBecause = reason;
            roster.ready().completeExceptionally(new IllegalStateException(reason));
            failJobs(reason, true);
            for (Member member : members.values()) {
                if (member.up && supply.ownsWorkers()) {
                    retire(member.id);
                }
            }
            flush();
        }
    }

    void disconnect() {
        for (Member member : members.values()) {
            member.close();
        }
        members.clear();
    }

    private void failJobs(String reason, boolean establishedSetupsToo) {
        List<Long> failed = new ArrayList<>();
        for (Map.Entry<Long, OpenJob> job : jobs.entrySet()) {
            job.getValue().listener().accept(JobEvent.Broken.because(job.getKey(), reason));
            if (establishedSetupsToo || job.getValue().plan().kind() != JobPlan.Kind.SETUP) {
                failed.add(job.getKey());
            }
        }
        for (long job : failed) {
            close(job);
        }
    }

    private boolean greet(Handshake handshake, SocketChannel channel, EventLoop.Watch watch) {
        Member member = admit(handshake.worker());
        if (member == null || (handshake.control() ? member.control : member.data) != null) {
            return false;
        }
        Link link = new Link(channel, Map.of(), handshake.control() ? CONTROL_BUFFER : DATA_BUFFER);
        Connection connection = new Connection(link, watch, message -> receive(member, message));
        watch.redirect(() -> {
            scheduler.at(System.nanoTime());
            connection.read();
            touch(member);
            flush();
        });
        if (handshake.control()) {
            member.control = connection;
        } else {
            member.data = connection;
        }
        if (member.control != null && member.data != null) {
            member.up = true;
            member.handle.connected();
            roster.joined();
            scheduler.at(System.nanoTime());
            scheduler.workerUp(member.id);
            flush();
        }
        return true;
    }

    private @Nullable Member admit(int id) {
        WorkerSupply.Handle handle = shutDownBecause != null || members.containsKey(id) ? null : supply.claim(id);
        if (handle != null) {
            try {
                members.put(id, new Member(id, handle));
            } catch (IOException e) {
                // It has no black box, so it has already exited, or it is no worker.
            }
        }
        return members.get(id);
    }

    private void receive(Member member, Message message) {
        if (message instanceof JobEvent event) {
            receiveEvent(member, event);
        } else if (message instanceof Reply.Ask ask) {
            service.execute(() -> answer(member, ask));
        } else if (message instanceof Reply.Recalled recalled) {
            scheduler.recalled(member.id, recalled);
        } else if (message instanceof Reply.Unfolded unfolded) {
            member.printed = 0;
            scheduler.unfolded(member.id, unfolded.slice(), unfolded.count());
        } else if (message instanceof Reply.Stuck stuck) {
            member.stuckAt = stuck.body();
        }
    }

    private void receiveEvent(Member member, JobEvent event) {
        OpenJob job = jobs.get(event.job());
        boolean isSetup = job != null && job.plan().kind() == JobPlan.Kind.SETUP;
        if (event instanceof JobEvent.Results results) {
            member.printed = 0;
            if (!isSetup) {
                roster.encourage();
            }
            deliver(event);
            scheduler.finished(member.id, results.slice(), results.count(), results.busyNanos());
        } else if (event instanceof JobEvent.Failed failed) {
            member.printed = 0;
            if (scheduler.failed(member.id, failed.slice(), failed.failure().kind(), failed.nanos())) {
                deliver(event);
            } else if (isSetup) {
                roster.noteTrouble(
                        "its everywhere() set-up failed: " + failed.failure().detail());
            }
        } else if (event instanceof JobEvent.Printed printed && printed.index() == TaskLine.NO_TASK) {
            if (job == null) {
                service.execute(() -> Replay.printAll(printed.body(), program.loaders()));
            }
            deliver(event);
        } else if (event instanceof JobEvent.Broken broken && scheduler.isEstablished(event.job())) {
            roster.noteTrouble("its everywhere() set-up cannot be loaded: " + broken.text());
        } else if (event instanceof JobEvent.Broken) {

            deliver(event);
            close(event.job());
        } else {
            member.printed += event.body().length;
            deliver(event);
        }
    }

    private void answer(Member member, Reply.Ask ask) {
        Command.Answer answer = new Command.Answer(ask.request(), Message.NO_BODY);
        try {
            answer = program.code().answer(ask);
        } finally {
            Command.Answer ready = answer;
            loop.execute(() -> {
                touch(member).sendControl(ready);
                flush();
            });
        }
    }

    private void deliver(JobEvent event) {
        OpenJob job = jobs.get(event.job());
        if (job != null) {
            job.listener().accept(event);
        }
    }

    private void onTimer() {
        long now = System.nanoTime();
        scheduler.at(now);
        for (Member member : members.values()) {
            if (member.up) {
                member.checkPulse(tickMillis);
                scheduler.observe(member.id, member.sight(supply.program()));
            }
        }
        scheduler.tick();
        flush();
        busyAt = scheduler.isBusy() ? now : busyAt;
        setTimer(now - busyAt < STAY_BUSY_NANOS ? BUSY_TICK_MILLIS : IDLE_TICK_MILLIS);
    }

    private void setTimer(long millis) {
        if (timer != null) {
            timer.cancel(false);
        }
        tickMillis = millis;
        timer = loop.schedule(onTimer, millis);
    }

    @Override
    public void exited(int worker, int exitCode, String stderr) {
        loop.execute(() -> onExit(worker, exitCode, stderr));
    }

    @Override
    public void lost(String reason) {
        loop.execute(() -> shutDown(reason));
    }

    private void onExit(int id, int exitCode, String stderr) {
        Member member = members.get(id);
        boolean explained = false;
        String cause = PostMortem.describe(exitCode);
        if (member != null && member.up) {
            scheduler.at(System.nanoTime());
            requireNonNull(member.control).drain();
            requireNonNull(member.data).drain();
            if (shutDownBecause == null) {
                dead = member;
                postMortem = new PostMortem(member, exitCode, stderr);
                cause = postMortem.failure().detail();
            }
            // A standing cluster's workers also come and go for other programs' reasons.
            explained = !supply.ownsWorkers() && !scheduler.holdsWork(id);
            explained |= scheduler.workerDown(id, member.sight(supply.program()));
            dead = null;
        }
        if (member != null) {
            members.remove(id);
            member.close();
        }
        supply.discard(id);
        if (shutDownBecause == null) {
            String quoted = stderr.isBlank()
                    ? "."
                    : ". Its stderr:\n" + stderr.strip().indent(2).stripTrailing();
            String hopeless = roster.died(member != null && member.up, explained, cause + quoted);
            scheduler.expect(roster.expected());
            if (hopeless != null && roster.ready().isDone() && supply.ownsWorkers()) {
                failJobs(hopeless, false);
            } else if (hopeless != null) {
                shutDown(hopeless);
            }
        }
        flush();
    }

    @Override
    public void run(int worker, Command.RunSlice slice) {
        Member member = touch(worker);
        OpenJob job = jobs.get(slice.job());
        if (job != null && member.jobs.add(slice.job())) {
            for (Blob blob : job.plan().blobs()) {
                member.sendBlob(blob);
            }
            member.sendData(new Command.OpenJob(slice.job(), job.plan()));
        }
        for (StaticValue value : slice.chunk().statics()) {
            member.sendBlob(value.value());
        }
        member.sendData(slice);
    }

    @Override
    public void control(int worker, Command command) {
        Member member = touch(worker);
        if (command instanceof Command.Stop) {
            member.stuckAt = Message.NO_BODY;
        }
        member.sendControl(command);
    }

    @Override
    public void kill(int worker) {
        touch(worker).handle.kill();
    }

    @Override
    public void retire(int worker) {
        Member member = touch(worker);
        member.retiring = true;
        member.sendControl(new Command.Quit());
    }

    @Override
    public void blame(long jobId, long index, int attempt, boolean timedOut, boolean last) {
        OpenJob job = jobs.get(jobId);
        if (job == null || dead == null || postMortem == null) {
            return;
        }
        byte[] lastWords = postMortem.lastWords();
        if (lastWords.length > 0) {
            deliver(new JobEvent.Printed(jobId, index, attempt, dead.id, lastWords));
        }
        if (last) {
            Failure failure = timedOut
                    ? Failure.timedOut(job.plan().policy().timeoutNanos(), dead.stuckAt)
                    : postMortem.failure();
            long started = dead.seenSince();
            deliver(new JobEvent.Failed(jobId, 0, index, attempt, dead.id, started, Logged.now() - started, failure));
        }
    }

    @Override
    public void giveUp(long job) {
        if (postMortem != null) {
            Failure failure = postMortem.failure();
            String text = "Workers keep dying as they load this job, before any task runs. The last one: "
                    + failure.detail() + ". " + failure.advice();
            deliver(new JobEvent.Broken(job, false, text.strip(), failure.thrown()));
        }
    }

    @Override
    public void setUp(long job) {
        deliver(new JobEvent.SetUp(job));
    }

    private Member touch(int worker) {
        return touch(requireNonNull(members.get(worker)));
    }

    private Member touch(Member member) {
        if (!unflushed.contains(member)) {
            unflushed.add(member);
        }
        return member;
    }

    private void flush() {
        for (int i = 0; i < unflushed.size(); i++) {
            unflushed.get(i).flush();
        }
        unflushed.clear();
    }
}
