package dev.dopar.internal.worker;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.task.ResultBatchWriter;
import dev.dopar.internal.util.SerialExecutor;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.worker.logging.LoggingSetUpFilter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs slices on the task thread, and sends their results. Its lock guards the results and the position in the slice.
 * The task thread takes it once per task, between tasks, and the control thread only ever calls {@code tryLock}.
 */
final class SliceRunner {
    /** The result of a task this long is sent at once, so that a later crash cannot make the task run twice. */
    private static final long SEND_AT_ONCE_NANOS = 20_000_000;

    /** The same limit for a job whose outcomes are kept or recorded, such as a batch. */
    private static final long SEND_AT_ONCE_IF_DETAILED_NANOS = 1_000_000;

    /** After backpressure for this long, the worker gives back its unstarted tasks, and is free for other jobs. */
    private static final long MAX_BACKPRESSURE_NANOS = 100_000_000;

    private static final int SEND_BYTES = 128 * 1024;
    private static final int STAY_BUSY_TICKS = 200;

    private final Worker worker;
    private final StatusFile status;
    private final OutputBuffer logs;
    private final JobInstaller installer;
    private final ReentrantLock lock = new ReentrantLock();
    private final SerialExecutor merger = new SerialExecutor("merged-results");
    private final Runnable sendResults = new Runnable() {
        @Override
        public void run() {
            send();
        }
    };
    private volatile TaskThread thread = new TaskThread();

    private volatile @Nullable ProgramSession session;
    private volatile Command.@Nullable RunSlice slice;
    private @Nullable ResultBatchWriter batch;
    private long index;
    private volatile long end;
    private String directory = "";
    private volatile long sentAt;
    private boolean stopped;
    private volatile byte[] stuckAt = Message.NO_BODY;
    private volatile int quietTicks;

    /** The time of the last tick. If it changes during a task that is not timed, that task may have been slow. */
    private volatile long tickedAt;

    SliceRunner(Worker worker) {
        this.worker = worker;
        this.status = worker.status;
        this.logs = worker.logs;
        this.installer = new JobInstaller(worker);
    }

    void adoptThread() {
        thread = new TaskThread();
    }

    /** Drops the references to the last job's classes, so that they can be unloaded. */
    void deactivate() {
        installer.clear(thread);
    }

    void run(ProgramSession from, Command.RunSlice toRun) {
        ProgramSession.OpenJob open = from.job(toRun.job());
        if (open == null || !claim(from, toRun, open.directory)) {
            return;
        } else if (!from.data.awaitRoom(MAX_BACKPRESSURE_NANOS)) {
            returnRest(from, toRun);
            return;
        }
        worker.children.startFor(from);
        LoadedJob job;
        try {
            job = installer.prepare(from, open, toRun, thread);
        } catch (OutOfMemoryError e) {
            throw e;
        } catch (Throwable e) {
            refuse(from, open.plan, toRun, LoadedJob.broken(toRun.job(), e));
            return;
        }
        boolean timed = job.plan().has(JobPlan.Flag.TIMED)
                || job.hasReport()
                || toRun.to() - toRun.from() <= ChunkingHints.TIMED_TASKS;
        logs.beginSlice(from, toRun, job.plan().messageLimit());
        boolean goesOn = start(requireNonNull(open.batch), toRun);
        while (goesOn && runTask(from, job, toRun, timed)) {
            goesOn = from.data.awaitRoom(MAX_BACKPRESSURE_NANOS);
        }
        if (session == from) {
            returnRest(from, toRun);
        }
        from.data.awaitSent(MAX_BACKPRESSURE_NANOS);
        if (job.plan().kind() == JobPlan.Kind.SETUP) {
            worker.children.keepThoseOf(from);
        }
    }

    /** Gives back the tasks that have not started. */
    private void returnRest(ProgramSession from, Command.RunSlice running) {
        lock.lock();
        try {
            send();
            logs.sendAll();
            from.data.send(new Reply.Returned(running.slice(), (int) (end - index), false));
            release();
        } finally {
            lock.unlock();
        }
        thread.restoreState();
    }

    private void refuse(ProgramSession from, JobPlan plan, Command.RunSlice toRun, JobEvent.Broken broken) {
        lock.lock();
        try {
            if (plan.kind() == JobPlan.Kind.CALLS) {
                for (; index < end; index++) {
                    from.data.send(LoadedJob.notLoaded(broken, toRun.slice(), index, worker.files.worker()));
                }
            } else {
                from.data.send(broken);
                from.data.send(new Reply.Returned(toRun.slice(), (int) (end - index), true));
            }
            release();
        } finally {
            lock.unlock();
        }
    }

    private boolean claim(ProgramSession from, Command.RunSlice toRun, String resultDirectory) {
        lock.lock();
        try {
            if (toRun.slice() <= from.skipThrough) {
                return false;
            }
            session = from;
            slice = toRun;
            directory = resultDirectory;
            index = toRun.from();
            end = toRun.to();
            quietTicks = 0;
            status.begin(from.program, toRun.slice(), index);
            status.phase(StatusFile.Phase.PREPARING);
            return true;
        } finally {
            lock.unlock();
        }
    }

    private boolean start(ResultBatchWriter results, Command.RunSlice toRun) {
        lock.lock();
        try {
            if (stopped) {
                return false;
            }
            results.begin(toRun.slice(), toRun.from(), toRun.attempt(), toRun.fold());
            batch = results;
            sentAt = System.nanoTime();
            status.phase(StatusFile.Phase.RUNNING);
            return true;
        } finally {
            lock.unlock();
        }
    }

    /** Runs one task, and returns whether the slice has another. */
    private boolean runTask(ProgramSession from, LoadedJob job, Command.RunSlice running, boolean timed) {
        long started = timed && (job.hasReport() || job.plan().has(JobPlan.Flag.TIMED)) ? OutputRecord.now() : 0;
        long start = timed ? System.nanoTime() : tickedAt;
        Object result = null;
        Throwable thrown = null;
        if (job.plan().kind() == JobPlan.Kind.CALLS) {
            List<Map<String, String>> contexts = running.chunk().contexts();
            thread.useMdc(
                    contexts.isEmpty()
                            ? Map.of()
                            : contexts.get((int) (index - running.chunk().first())));
        }
        try {
            result = job.runNext(index, running.attempt());
        } catch (OutOfMemoryError e) {
            throw e;
        } catch (Throwable e) {
            thrown = e;
        }
        long nanos = timed ? System.nanoTime() - start : 0;
        boolean slow = timed ? nanos > SEND_AT_ONCE_NANOS : tickedAt != start;
        logs.afterTask(from, nanos, !timed && (slow || index + 1 == end));
        lock.lock();
        try {
            thread.restoreState();
            ResultBatchWriter results = requireNonNull(batch);
            boolean last = index + 1 == end;
            TaskFailure failure = stopped
                    ? afterStop(from, job, thrown)
                    : thrown != null ? job.failureOf(thrown) : add(job, results, result, started, nanos);
            if (last) {
                job.audit(true);
                LoggingSetUpFilter.checkOpenFiles(job.plan().kind() == JobPlan.Kind.SETUP);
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
                        failure.within(job.plan().messageLimit())));
                results.skipOne();
                sentAt = System.nanoTime();
                status.addTasksDone(1);
            } else if (logs.moveTo(results)
                    || last
                    || slow
                    || (nanos > SEND_AT_ONCE_IF_DETAILED_NANOS && job.plan().has(JobPlan.Flag.SENDS_PROMPTLY))
                    || results.bytes() > SEND_BYTES) {
                send();
            }
            if (last) {
                release();
                return false;
            }
            logs.beginTask(++index);
            status.index(index);
            return true;
        } finally {
            lock.unlock();
        }
    }

    private static @Nullable TaskFailure add(
            LoadedJob job, ResultBatchWriter results, @Nullable Object result, long started, long nanos) {
        try {
            results.add(result, started, nanos);
            return null;
        } catch (UnsendableException e) {
            return job.failureOfResult(e);
        }
    }

    private TaskFailure afterStop(ProgramSession from, LoadedJob job, @Nullable Throwable thrown) {
        stopped = false;
        if (thrown instanceof LinkageError) {
            // The interrupt broke a class's initializer, and that class would fail every later task.
            worker.exit.replace();
        }
        worker.children.killThoseOfTasks(from);
        return TaskFailure.timedOut(job.plan().policy().timeoutNanos(), stuckAt);
    }

    private void send() {
        if (batch == null || batch.count() == 0) {
            return;
        }
        long now = System.nanoTime();
        status.addTasksDone(batch.count());
        boolean folding = batch.isFolding() && thread.isCurrent();
        if (folding) {
            status.phase(StatusFile.Phase.FOLDING);
        }
        Message results = batch.take(now - sentAt);
        if (folding) {
            status.phase(StatusFile.Phase.RUNNING);
        }
        requireNonNull(session).data.send(ResultFiles.storeIfLarge(results, directory));
        sentAt = now;
    }

    private void release() {
        logs.endSlice();
        status.phase(StatusFile.Phase.IDLE);
        session = null;
        slice = null;
        batch = null;
        installer.endSlice();
        stopped = false;
    }

    /** Sends the results that wait behind a slow task. Returns whether a slice ran lately. Control thread only. */
    boolean tick() {
        tickedAt = System.nanoTime();
        if (session != null && tickedAt - sentAt > 2 * SEND_AT_ONCE_NANOS) {
            trySending(sendResults);
        }
        installer.sample();
        int quiet = session == null ? quietTicks + 1 : 0;
        quietTicks = Math.min(quiet, STAY_BUSY_TICKS);
        return quiet < STAY_BUSY_TICKS;
    }

    /**
     * Runs {@code work} under the lock, or returns false if that is taken. A batch is finished on another
     * thread if that runs the user's code, which may wait for a class that only the control thread can receive.
     */
    private boolean trySending(Runnable work) {
        if (!lock.tryLock()) {
            return false;
        }
        try {
            if (batch != null && batch.runsUserCode() && batch.count() > 0) {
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

    /** Warns the running job's program, once for each key, of what a task does. Any thread may call it. */
    void warn(String key, String predicate) {
        ProgramSession to = session;
        Command.RunSlice running = slice;
        if (to != null && running != null) {
            to.data.send(new JobEvent.Warned(
                    running.job(), key, (installer.isLoop() ? "Task " + index : "A call") + " " + predicate));
        }
    }

    boolean isIdle() {
        return session == null;
    }

    boolean isRunningFor(ProgramSession program) {
        return session == program;
    }

    /**
     * Sends the stack of a task that is to be stopped. Runs on the control thread, and takes no lock, so that it also
     * works on a task that is stuck while its result is encoded.
     */
    void reportStack(ProgramSession from, Command.Stop stop) {
        if (session == from && status.slice() == stop.slice() && status.index() == stop.index()) {
            stuckAt = thread.stack();
            from.control.send(new Reply.Stuck(stuckAt));
        }
    }

    /** Obeys a recall, a stop or a quit, on the control thread. Returns false if the lock is taken: try again. */
    boolean tryObey(ProgramSession from, Message command) {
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

    private void giveBack(ProgramSession from, Command.Recall recall) {
        from.skipThrough = recall.throughSlice();
        if (session == from) {
            send();
            end = recall.cut() ? index + 1 : end;
        }
        from.data.send(new Reply.Recalled(recall.throughSlice(), runningSlice(from), end));
    }

    private long runningSlice(ProgramSession of) {
        return session == of && slice != null ? slice.slice() : 0;
    }

    private void stop() {
        stopped = true;
        if (batch != null) {
            thread.interrupt();
            // A read from a child process's pipe ignores interrupts.
            worker.children.terminateThoseOfTasks(requireNonNull(session));
        }
    }
}
