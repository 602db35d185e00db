package dev.dopar.internal.worker;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.SerialThread;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.exec.LoadedJob;
import dev.dopar.internal.exec.ResultBatch;
import dev.dopar.internal.exec.RunningTask;
import dev.dopar.internal.launch.ProcessTree;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.Reply;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs slices on the task thread. Its lock guards the results and the place in the slice: the task thread takes it once
 * per task, between tasks, and the control thread only ever tries it.
 */
final class SliceRunner {
    /** In a longer slice, tasks are too short to be worth timing one by one. */
    private static final int TIMED_SLICE = 256;

    /** The result of a task this long leaves at once, so that a later crash cannot make it run twice. */
    private static final long SEND_AT_ONCE_NANOS = 20_000_000;

    /** Likewise, where outcomes are kept or recorded, as in a batch. */
    private static final long SEND_AT_ONCE_IF_DETAILED_NANOS = 1_000_000;

    private static final int SEND_BYTES = 128 * 1024;
    private static final int STAY_BUSY_TICKS = 200;

    private final Worker worker;
    private final BlackBox box;
    private final LogBuffer logs;
    private final ReentrantLock lock = new ReentrantLock();
    private final SerialThread merger = new SerialThread("merged-results");
    private final Runnable sendResults = new Runnable() {
        @Override
        public void run() {
            send();
        }
    };
    private volatile TaskThread thread = new TaskThread();
    private @Nullable JobPlan active;

    private volatile @Nullable Session session;
    private Command.@Nullable RunSlice slice;
    private @Nullable ResultBatch batch;
    private long index;
    private long end;
    private volatile long sentAt;
    private boolean stopped;
    private volatile byte[] stuckAt = Message.NO_BODY;
    private volatile int quietTicks;

    SliceRunner(Worker worker) {
        this.worker = worker;
        this.box = worker.box;
        this.logs = worker.logs;
    }

    void adoptThread() {
        thread = new TaskThread();
    }

    /** Lets go of the last job's classes. */
    void deactivate() {
        active = null;
        RunningTask.setForProcess(null);
        Levels.activate(null, Map.of());
        thread.settle("dopar-task", SliceRunner.class.getClassLoader(), Map.of());
    }

    void run(Session from, Command.RunSlice toRun) {
        Session.OpenJob open = from.job(toRun.job());
        if (open == null || !claim(from, toRun)) {
            return;
        }
        LoadedJob job;
        try {
            job = prepare(from, open, toRun);
        } catch (OutOfMemoryError e) {
            throw e;
        } catch (Throwable e) {
            from.data.send(LoadedJob.broken(toRun.job(), e));
            lock.lock();
            try {
                from.data.send(new Reply.Unfolded(toRun.slice(), index, (int) (end - index)));
                release();
            } finally {
                lock.unlock();
            }
            return;
        }
        boolean timed = job.plan().detailed() || toRun.to() - toRun.from() <= TIMED_SLICE;
        logs.beginSlice(from, toRun);
        boolean goesOn = start(requireNonNull(open.batch), toRun);
        while (goesOn) {
            goesOn = runTask(from, job, toRun, timed);
        }
        if (job.plan().kind() == JobPlan.Kind.SETUP) {
            ProcessHandle.current().descendants().forEach(from.spared::add);
        }
    }

    private boolean claim(Session from, Command.RunSlice toRun) {
        lock.lock();
        try {
            if (toRun.slice() <= from.skipThrough) {
                return false;
            }
            session = from;
            slice = toRun;
            index = toRun.from();
            end = toRun.to();
            quietTicks = 0;
            box.begin(from.program, toRun.slice(), index);
            box.phase(BlackBox.Phase.PREPARING);
            return true;
        } finally {
            lock.unlock();
        }
    }

    /** What class initializers print meanwhile is dropped, since the program printed it when it ran them. */
    private LoadedJob prepare(Session from, Session.OpenJob open, Command.RunSlice toRun)
            throws ReflectiveOperationException {
        JobPlan plan = open.plan;
        logs.mute(Thread.currentThread());
        try {
            if (active != plan) {
                plan.surroundings().apply();
                Levels.activate(from, plan.caller().levels());
                thread.settle(
                        plan.caller().thread(),
                        from.loaders.loader(plan.loader()),
                        plan.caller().mdc());
                active = plan;
            }
            LoadedJob job = open.loaded;
            if (job == null) {
                job = new LoadedJob(
                        toRun.job(), plan, toRun.chunk(), new LoadedJob.Host(from.loaders, from.standing, from.data));
                open.loaded = job;
                open.batch = new ResultBatch(job, from.loaders, worker.files.worker());
            }

            job.seek(toRun.chunk(), toRun.from());
            RunningTask.setForProcess(job.context());
            return job;
        } finally {
            logs.mute(null);
        }
    }

    private boolean start(ResultBatch results, Command.RunSlice toRun) {
        lock.lock();
        try {
            if (stopped) {
                requireNonNull(session).data.send(new Reply.Unfolded(toRun.slice(), index, (int) (end - index)));
                release();
                return false;
            }
            results.begin(toRun.slice(), toRun.from(), toRun.attempt(), toRun.fold());
            batch = results;
            sentAt = System.nanoTime();
            box.phase(BlackBox.Phase.RUNNING);
            return true;
        } finally {
            lock.unlock();
        }
    }

    /** Returns whether the slice has another task. */
    private boolean runTask(Session from, LoadedJob job, Command.RunSlice running, boolean timed) {
        long started = job.plan().detailed() ? Logged.now() : 0;
        long start = timed ? System.nanoTime() : 0;
        Object result = null;
        Throwable thrown = null;
        try {
            result = job.runNext(index, running.attempt());
        } catch (OutOfMemoryError e) {
            throw e;
        } catch (Throwable e) {
            thrown = e;
        }
        long nanos = timed ? System.nanoTime() - start : 0;
        lock.lock();
        try {
            thread.tidy();
            ResultBatch results = requireNonNull(batch);
            boolean last = index + 1 == end;
            logs.afterTask(nanos, last && !timed);
            Failure failure = stopped
                    ? afterStop(job, thrown)
                    : thrown != null ? job.failureOf(thrown) : add(job, results, result, started, nanos);
            if (last) {
                job.audit(running.chunk());
            }
            if (failure != null) {
                send();
                logs.sendAll();
                from.data.send(new JobEvent.Failed(
                        job.id(),
                        running.slice(),
                        index,
                        running.attempt(),
                        worker.files.worker(),
                        started,
                        nanos,
                        failure));
                results.skipOne();
                box.addTasksDone(1);
            } else if (logs.moveTo(results)
                    || last
                    || nanos > (job.plan().detailed() ? SEND_AT_ONCE_IF_DETAILED_NANOS : SEND_AT_ONCE_NANOS)
                    || results.bytes() > SEND_BYTES) {
                send();
            }
            if (last) {
                release();
                return false;
            }
            logs.beginTask(++index);
            box.index(index);
            return true;
        } finally {
            lock.unlock();
        }
    }

    private static @Nullable Failure add(
            LoadedJob job, ResultBatch results, @Nullable Object result, long started, long nanos) {
        try {
            results.add(result, started, nanos);
            return null;
        } catch (Unshippable e) {
            return job.failureOfResult(e);
        }
    }

    private Failure afterStop(LoadedJob job, @Nullable Throwable thrown) {
        stopped = false;
        if (thrown instanceof LinkageError) {
            // The interrupt broke a class's initializer, and that class would fail every later task.
            worker.exit.replace();
        }
        ProcessTree.killDescendants(sparedProcesses());
        return Failure.timedOut(job.plan().policy().timeoutNanos(), stuckAt);
    }

    private void send() {
        if (batch == null || batch.count() == 0) {
            return;
        }
        long now = System.nanoTime();
        box.addTasksDone(batch.count());
        boolean folding = batch.isFolding() && thread.isCurrent();
        if (folding) {
            box.phase(BlackBox.Phase.FOLDING);
        }
        Message results = batch.take(now - sentAt);
        if (folding) {
            box.phase(BlackBox.Phase.RUNNING);
        }
        requireNonNull(session).data.send(results);
        sentAt = now;
    }

    private void release() {
        logs.endSlice();
        box.phase(BlackBox.Phase.IDLE);
        session = null;
        slice = null;
        batch = null;
        stopped = false;
    }

    /** Control thread. Sends the results that are waiting behind a slow task, and says whether the worker is in use. */
    boolean tick() {
        if (session != null && System.nanoTime() - sentAt > 2 * SEND_AT_ONCE_NANOS) {
            trySending(sendResults);
        }
        int quiet = session == null ? quietTicks + 1 : 0;
        quietTicks = Math.min(quiet, STAY_BUSY_TICKS);
        return quiet < STAY_BUSY_TICKS;
    }

    /** Encoding a merged result runs the user's code, which may wait for a class that only the control thread brings. */
    private boolean trySending(Runnable work) {
        if (!lock.tryLock()) {
            return false;
        }
        try {
            if (batch != null && batch.isFolding() && batch.count() > 0) {
                merger.execute(() -> runLocked(work));
            } else {
                work.run();
            }
            return true;
        } finally {
            lock.unlock();
        }
    }

    private void runLocked(Runnable work) {
        lock.lock();
        try {
            work.run();
        } catch (Throwable e) {
            worker.exit.fail(e);
        } finally {
            lock.unlock();
        }
    }

    boolean isRunningFor(Session program) {
        return session == program;
    }

    /** Control thread. It needs no lock, so it works on a task that is stuck while its result is encoded. */
    void reportStack(Session from, Command.Stop stop) {
        if (session == from && box.slice() == stop.slice() && box.index() == stop.index()) {
            stuckAt = thread.stack();
            from.control.send(new Reply.Stuck(stuckAt));
        }
    }

    /** Control thread. Obeys a recall, a stop, or a quit of the program's running task; false if it must be retried. */
    boolean tryObey(Session from, Message command) {
        if (command instanceof Command.Recall recall) {
            return trySending(() -> giveBack(from, recall));
        } else if (!lock.tryLock()) {
            return false;
        }
        try {
            if (session == from && !(command instanceof Command.Stop)) {
                end = index + 1;
                stop();
            } else if (command instanceof Command.Stop stop
                    && runningSlice(from) == stop.slice()
                    && index == stop.index()) {
                stop();
            }
            return true;
        } finally {
            lock.unlock();
        }
    }

    private void giveBack(Session from, Command.Recall recall) {
        from.skipThrough = recall.throughSlice();
        if (session == from) {
            send();
            end = recall.cut() ? index + 1 : end;
        }
        from.data.send(new Reply.Recalled(recall.throughSlice(), runningSlice(from), end));
    }

    private long runningSlice(Session of) {
        return session == of && slice != null ? slice.slice() : 0;
    }

    private void stop() {
        stopped = true;
        if (batch != null) {
            thread.interrupt();
            // A read from a child's pipe takes no notice of an interrupt.
            ProcessTree.killDescendants(sparedProcesses());
        }
    }

    Set<ProcessHandle> sparedProcesses() {
        Set<ProcessHandle> spared = new HashSet<>();
        for (Session program : worker.sessions) {
            spared.addAll(program.spared);
        }
        return spared;
    }
}
