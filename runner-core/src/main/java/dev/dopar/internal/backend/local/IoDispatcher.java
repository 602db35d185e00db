package dev.dopar.internal.backend.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.scheduler.Scheduler;
import dev.dopar.internal.backend.scheduler.WorkerLimits;
import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.FramedChannel;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.Handshake;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.util.AwakeClock;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells the {@link JobRouter} what happens on sockets, processes and timers. Call it only under the {@link EventLoop}'s
 * lock, except for {@link #post}, {@link #runSoon}, {@link #poll} and the provider's callbacks.
 */
final class IoDispatcher implements JobRouter.Host, WorkerProvider.Listener {

    private static final long IDLE_TICK_MILLIS = 250;
    private static final long STAY_BUSY_NANOS = 1_000_000_000;
    private static final int DATA_BUFFER = 128 * 1024;
    private static final int CONTROL_BUFFER = 16 * 1024;

    final JobRouter router;
    final LateOutputPrinter lateOutput;

    private final long busyTickMillis;
    private final EventLoop loop;
    private final WorkerProvider provider;
    private final WorkerPool.Program program;
    private final Executor service;
    private final Scheduler scheduler;
    private final RestartPolicy restartPolicy;
    private final ConnectionAcceptor acceptor;
    private final AwakeClock clock = new AwakeClock(IDLE_TICK_MILLIS);
    private final Map<Integer, ConnectedWorker> workers = new LinkedHashMap<>();
    private final List<ConnectedWorker> unflushed = new ArrayList<>();
    private final Runnable onTimer = this::onTimer;
    private final BooleanSupplier isHealthy = this::isHealthy;
    private final Runnable readBusy = new Turn(this::readBusy);
    private @Nullable Future<?> timer;
    private long tickMillis;
    private long busyAt;
    private @Nullable String shutDownBecause;

    IoDispatcher(
            EventLoop loop,
            WorkerProvider provider,
            PrivateTempDirectory directory,
            WorkerPool.Program program,
            Executor service,
            long maxTasks) {
        this.loop = loop;
        this.provider = provider;
        this.busyTickMillis = provider.tickMillis();
        this.program = program;
        this.service = service;
        this.lateOutput = new LateOutputPrinter(program.loaders());
        this.router = new JobRouter(
                this,
                directory.path().toString(),
                provider.size(),
                new WorkerLimits(maxTasks, provider.grace().task().toNanos()));
        this.scheduler = router.scheduler;
        this.restartPolicy = new RestartPolicy(provider);
        this.acceptor = new ConnectionAcceptor(loop, directory, this::greet);
    }

    CompletableFuture<Boolean> ready() {
        return restartPolicy.ready();
    }

    /**
     * Queues work for the loop, which then sends the messages that result. Any thread may call it. Returns false if the
     * loop is closed.
     */
    boolean post(Runnable work) {
        return loop.execute(new Turn(work));
    }

    /** Acts like {@link #post}, but runs the work on this thread if the loop is idle and the pool is healthy. */
    boolean runSoon(Runnable work) {
        return loop.tryRunInline(isHealthy, new Turn(work)) || post(work);
    }

    /** Reads from the workers that have work, if the loop is idle. Any thread may call it. */
    void poll() {
        loop.tryRunInline(isHealthy, readBusy);
    }

    private void readBusy() {
        for (ConnectedWorker worker : workers.values()) {
            if (worker.isUp() && scheduler.holdsWork(worker.id)) {
                requireNonNull(worker.data).read();
            }
        }
    }

    void listen(ServerSocketChannel server) {
        acceptor.listen(server);
        provider.attach(this);
        setTimer(IDLE_TICK_MILLIS);
    }

    void open(long job, JobPlan plan, Consumer<JobEvent> listener) {
        if (shutDownBecause == null) {
            router.open(job, plan, listener);
        } else {
            listener.accept(JobEvent.Broken.because(job, shutDownBecause));
        }
    }

    void offer(long job, Chunk chunk) {
        if (!scheduler.isOpen(job)) {
            return;
        }
        busyAt = scheduler.now();
        if (restartPolicy.expected() < provider.size()) {
            acceptor.repair();
            restartPolicy.resetAndFillVacancies();
            scheduler.expect(provider.size());
        }
        scheduler.offer(job, chunk);
        if (tickMillis != busyTickMillis) {
            setTimer(busyTickMillis);
        }
    }

    /** Fails every open and future job, and tells the pool's own workers to exit. */
    void shutDown(String reason) {
        if (shutDownBecause == null) {
            shutDownBecause = reason;
            restartPolicy.ready().completeExceptionally(new IllegalStateException(reason));
            router.failJobs(reason, true);
            for (ConnectedWorker worker : workers.values()) {
                if (worker.isUp() && provider.ownsWorkers()) {
                    worker.sendControl(new Command.Quit());
                }
            }
            flush();
        }
    }

    void disconnect() {
        for (ConnectedWorker worker : workers.values()) {
            worker.close();
        }
        workers.clear();
    }

    @Override
    public void later(Runnable work) {
        post(work);
    }

    @Override
    public void printLateOutput(byte[] records) {
        lateOutput.print(records);
    }

    @Override
    public void noteProgress() {
        restartPolicy.resetAndFillVacancies();
    }

    @Override
    public void noteTrouble(String cause) {
        restartPolicy.noteTrouble(cause);
    }

    @Override
    public void exited(int worker, int exitCode, String stderr) {
        post(() -> onExit(worker, exitCode, stderr));
    }

    @Override
    public void lost(String reason) {
        post(() -> shutDown(reason));
    }

    private boolean isHealthy() {
        return shutDownBecause == null && restartPolicy.expected() >= provider.size();
    }

    private boolean greet(Handshake handshake, SocketChannel channel, EventLoop.Watch watch) {
        ConnectedWorker worker = admit(handshake.worker());
        if (worker == null || (handshake.control() ? worker.control : worker.data) != null) {
            return false;
        }
        FramedChannel framed = new FramedChannel(channel, Map.of(), handshake.control() ? CONTROL_BUFFER : DATA_BUFFER);
        WorkerConnection connection = new WorkerConnection(framed, watch, message -> receive(worker, message));
        watch.redirect(new Turn(() -> {
            connection.read();
            worker.markUnflushed();
        }));
        if (handshake.control()) {
            worker.control = connection;
        } else {
            worker.data = connection;
        }
        if (worker.isUp()) {
            worker.handle.connected();
            restartPolicy.joined();
            new Turn(() -> router.workerUp(worker.id, worker)).run();
        }
        return true;
    }

    private @Nullable ConnectedWorker admit(int id) {
        WorkerProvider.Handle handle = shutDownBecause != null || workers.containsKey(id) ? null : provider.claim(id);
        if (handle != null) {
            try {
                workers.put(id, new ConnectedWorker(id, handle, provider.program(), unflushed));
            } catch (IOException e) {
                // There is no status file, so the process has already exited or is not a worker.
            }
        }
        return workers.get(id);
    }

    private void receive(ConnectedWorker worker, Message message) {
        if (message instanceof Reply.Ask ask) {
            // The question about a static field is a job's id, a count, a chunk's index and the field.
            String[] words = ask.name().split(" ", 4);
            JobPlan plan = ask.topic() == Reply.Topic.STATIC_FIELD ? router.planOf(Long.parseLong(words[0])) : null;
            LateStaticFields statics = plan == null ? null : plan.lateStatics();
            service.execute(() -> answer(worker, ask, statics, words));
        } else {
            router.receive(worker.id, message);
        }
    }

    private void answer(ConnectedWorker worker, Reply.Ask ask, @Nullable LateStaticFields statics, String[] words) {
        Command.Answer answer = new Command.Answer(ask.request(), Message.NO_BODY);
        try {
            if (ask.topic() != Reply.Topic.STATIC_FIELD) {
                answer = program.code().answer(ask);
            } else if (statics != null) {
                Chunk.Needs found = statics.find(words[3], Integer.parseInt(words[1]), Long.parseLong(words[2]));
                answer = new Command.Answer(ask.request(), LateStaticFields.encode(found, false));
            }
        } catch (ClassFiles.Replaced | IOException e) {
            post(() -> router.failJobs(String.valueOf(e.getMessage()), false));
        } finally {
            Command.Answer ready = answer;
            post(() -> worker.sendControl(ready));
        }
    }

    private void onTimer() {
        long now = clock.nanos();
        scheduler.setTime(now);
        for (ConnectedWorker worker : workers.values()) {
            if (worker.isUp()) {
                worker.killIfUnresponsive(tickMillis, provider.grace().exitMillis());
                scheduler.observe(worker.id, worker.readStatus());
            }
        }
        scheduler.tick();
        flush();
        if (shutDownBecause == null) {
            acceptor.tick(tickMillis);
        }
        busyAt = scheduler.isBusy() ? now : busyAt;
        setTimer(now - busyAt < STAY_BUSY_NANOS ? busyTickMillis : IDLE_TICK_MILLIS);
    }

    private void setTimer(long millis) {
        if (timer != null) {
            timer.cancel(false);
        }
        tickMillis = millis;
        timer = loop.schedule(onTimer, millis);
    }

    private void onExit(int id, int exitCode, String stderr) {
        ConnectedWorker worker = workers.remove(id);
        boolean explained = false;
        String cause = CrashReport.describe(exitCode);
        if (worker != null && worker.isUp()) {
            worker.drain();
            CrashReport report = new CrashReport(worker, exitCode, stderr);
            cause = report.failure().detail();
            // A standing cluster's worker may also exit because of another program.
            explained = !provider.ownsWorkers() && !scheduler.holdsWork(id);
            explained |= router.workerDown(id, report);
        }
        if (worker != null) {
            worker.close();
        }
        provider.discard(id);
        // After a crash, this message is already part of the task's own output.
        if (exitCode == 0 && stderr.contains(GracePeriods.CUT_OFF)) {
            lateOutput.warn(
                    stderr.substring(stderr.indexOf(GracePeriods.CUT_OFF)).strip());
        }
        if (shutDownBecause != null) {
            return;
        }
        acceptor.repair();
        String quoted = stderr.isBlank()
                ? "."
                : ". Its stderr:\n" + stderr.strip().indent(2).stripTrailing();
        String fatalError = restartPolicy.died(worker != null && worker.isUp(), explained, cause + quoted);
        scheduler.expect(restartPolicy.expected());
        if (fatalError != null && restartPolicy.ready().isDone() && provider.ownsWorkers()) {
            router.failJobs(fatalError, false);
        } else if (fatalError != null) {
            shutDown(fatalError);
        }
    }

    private void flush() {
        for (int i = 0; i < unflushed.size(); i++) {
            unflushed.get(i).flush();
        }
        unflushed.clear();
    }

    /** Wraps work for the loop: sets the scheduler's clock before it, and flushes the sockets after it. */
    private final class Turn implements Runnable {
        private final Runnable work;

        Turn(Runnable work) {
            this.work = work;
        }

        @Override
        public void run() {
            scheduler.setTime(clock.nanos());
            work.run();
            flush();
        }
    }
}
