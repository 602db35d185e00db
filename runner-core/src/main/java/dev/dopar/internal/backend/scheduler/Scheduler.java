package dev.dopar.internal.backend.scheduler;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides which worker runs which tasks. It is a pure state machine: events come in as method calls, and
 * {@link SchedulerActions} go out. One thread owns it and tells it the time.
 *
 * <p>Every wanted task is in exactly one place: waiting in its job, or in a slice that one worker holds. It leaves when
 * that worker reports it, and goes back to waiting when the worker returns it or dies. So each task ends once.
 *
 * <p>A worker holds the slice that it runs and one more. Work stuck behind a slow task, or in a slice that has run too
 * long, is recalled. A task that has timed out or is not wanted is told to stop, and its worker is killed if it does
 * not.
 *
 * <p>A worker sends only as much as it has flow-control credit for. When the program's buffer for a job is full, the
 * job is paused: its workers get no credit and its tasks do not start, except the one that the program waits for.
 */
public final class Scheduler {

    private static final int PIPELINE = 2;
    private static final long STEAL_AFTER_NANOS = 10_000_000;
    private static final long SLOW_AFTER_NANOS = 50_000_000;

    /** A slice that runs longer gives back its remaining tasks, since other jobs or other programs may be waiting. */
    private static final long TURN_NANOS = 100_000_000;

    /** Counted against a job for each slice, so that jobs alternate before any time has been measured. */
    private static final long SLICE_CHARGE_NANOS = 100_000;

    /** How long a task that waits for its program may keep a worker that other work needs, before it is killed. */
    private static final long DISPLACE_AFTER_NANOS = 2_000_000_000;

    private final SchedulerActions out;
    private final WorkerLimits limits;
    private final List<WorkerState> workers = new ArrayList<>();
    private final Map<Integer, WorkerState> workersById = new HashMap<>();
    private final Map<Long, JobState> jobs = new LinkedHashMap<>();
    private final List<JobState> setups = new ArrayList<>();
    private int expectedWorkers;
    private long lastSliceId;
    private long leastServed;
    private long now;

    public Scheduler(SchedulerActions out, int expectedWorkers, WorkerLimits limits) {
        this.out = out;
        this.expectedWorkers = expectedWorkers;
        this.limits = limits;
    }

    /** Sets the current time for the events that follow. */
    public void setTime(long nanos) {
        now = nanos;
    }

    /** Sets how many workers a set-up waits for. */
    public void expect(int count) {
        expectedWorkers = count;
        settleSetups();
    }

    public long now() {
        return now;
    }

    public void open(long job, JobPlan.Kind kind, AttemptPolicy policy, boolean fold) {
        jobs.put(job, new JobState(job, kind, policy, fold, this::now));
    }

    public boolean isOpen(long job) {
        return jobs.containsKey(job);
    }

    /** Pauses a job. No task starts or gets credit, except the one at {@code exceptIndex}. */
    public void pause(long jobId, long exceptIndex) {
        JobState job = jobs.get(jobId);
        if (job != null) {
            job.paused = true;
            job.awaited = exceptIndex;
            dispatch();
        }
    }

    public void resume(long jobId) {
        JobState job = jobs.get(jobId);
        if (job != null) {
            job.paused = false;
            dispatch();
        }
    }

    /** Notes that events of this weight have reached their jobs, which earns the worker credit. It may have died. */
    public void received(int workerId, long bytes) {
        WorkerState worker = workersById.get(workerId);
        if (worker != null) {
            worker.creditDue += bytes;
            grantCredit(worker);
        }
    }

    public void offer(long jobId, Chunk chunk) {
        JobState job = jobs.get(jobId);
        if (job == null) {
            return;
        }
        if (job.isSetup()) {
            job.call = chunk;
            setups.add(job);
        } else {
            // A job that was idle must not build up a claim to more than its share.
            job.servedNanos = Math.max(job.servedNanos, leastServed);
            job.add(new Slice(job, chunk, chunk.first(), chunk.end(), 1));
        }
        dispatch();
    }

    public void abandon(long jobId, long from, long to) {
        JobState job = jobs.get(jobId);
        if (job != null) {
            job.abandon(from, to);
            for (WorkerState worker : workers) {
                dropAbandoned(worker);
            }
        }
    }

    public void close(long jobId) {
        abandon(jobId, 0, Long.MAX_VALUE);
        resume(jobId);
        JobState job = jobs.remove(jobId);
        if (job != null && setups.remove(job)) {
            for (WorkerState worker : workers) {
                worker.setupsDone.remove(job);
            }
            dispatch();
        }
    }

    /** Retires all current workers. Each takes no more work, and exits when it is idle. */
    public void replaceWorkers() {
        workers.forEach(worker -> worker.outdated = true);
    }

    public void workerUp(int id) {
        WorkerState worker = new WorkerState(id);
        workers.add(worker);
        workersById.put(id, worker);
        dispatch();
    }

    /** Notes that the first {@code count} tasks of a slice succeeded. */
    public void finished(int workerId, long sliceId, int count, long busyNanos) {
        WorkerState worker = worker(workerId);
        JobState job = advance(worker, sliceId, count).job;
        job.servedNanos += busyNanos;
        job.strikes = 0;
        if (job.isSetup() && setups.contains(job)) {
            worker.setupsDone.add(job);
            settleSetups();
        }
        dispatch();
    }

    /** Notes that a slice's first task failed. Returns whether to tell the job, because no attempt follows. */
    public boolean failed(int workerId, long sliceId, TaskFailure.Kind kind, long busyNanos) {
        WorkerState worker = worker(workerId);
        Slice ended = advance(worker, sliceId, 1);
        JobState job = ended.job;
        job.servedNanos += busyNanos;
        job.strikes = 0;
        boolean last = !ended.retry(ended.from, kind) && !ended.isUnwanted(ended.from);
        if (job.isSetup() && job.established) {
            // A worker without its set-up must take no task.
            killWorker(worker);
            last = false;
        } else if (job.isSetup()) {
            setups.remove(job);
        }
        dispatch();
        return last;
    }

    /** Queues again the first tasks of a slice, which the worker has given back. */
    public void returned(int workerId, Reply.Returned reply) {
        WorkerState worker = worker(workerId);
        Slice again = advance(worker, reply.slice(), reply.count());
        if (!reply.tried()) {
            worker.taken -= again.job.isSetup() ? 0 : reply.count();
        } else if (again.job.established) {
            killWorker(worker);
        } else {
            again.job.fold = false;
        }
        again.job.add(again);
        dispatch();
    }

    public void recalled(int workerId, Reply.Recalled reply) {
        WorkerState worker = worker(workerId);
        worker.recalling = false;
        worker.confirmedSlice = reply.runningSlice();
        for (Slice slice : new ArrayList<>(worker.slices)) {
            long keptEnd = slice.id == reply.runningSlice() ? reply.keptEnd() : slice.from;
            share(slice.part(keptEnd, slice.to), slice.id == reply.runningSlice());
            worker.taken -= slice.to - keptEnd;
            slice.to = keptEnd;
            if (slice.size() == 0) {
                slice.job.settleStart(slice, false);
                worker.slices.remove(slice);
            }
        }
        dropAbandoned(worker);
        dispatch();
    }

    /** Takes the periodic sample of one worker's status, which is how timeouts and slow tasks are noticed. */
    public void observe(int workerId, WorkerStatus status) {
        WorkerState worker = worker(workerId);
        worker.see(status, now);
        Slice running = worker.sliceOf(status);
        if (running != null && worker.isInUsersCode(running.job)) {
            running.job.settleStart(running, true);
        }
        if (worker.leaving) {
            return;
        } else if (worker.stopping != null) {
            if (now - worker.killAt >= 0) {
                killWorker(worker);
            }
        } else if (running != null && (isOverdue(worker, running) || running.isUnwanted(status.index()))) {
            recall(worker, true);
            stop(worker, running, status.index());
        } else if (running != null
                && now - worker.taskSince > SLOW_AFTER_NANOS
                && (workers.size() > 1 || worker.isPaused())) {
            worker.slow = true;
            if (worker.tasksHeld() > 1) {
                recall(worker, true);
            }
        } else if (running != null && now - worker.turnSince > TURN_NANOS && status.index() + 1 < running.to) {
            recall(worker, true);
        }
    }

    /** Acts on the passing of time. Call it after each round of {@link #observe}. */
    public void tick() {
        dispatch();
        displace();
    }

    /** Handles a worker's death, and queues its tasks again. {@code last} is what its status file shows. */
    public DeathVerdict workerDown(int workerId, WorkerStatus last) {
        WorkerState worker = worker(workerId);
        workers.remove(worker);
        workersById.remove(workerId);
        DeathVerdict verdict =
                DeathAccounting.settle(worker, last, needsNoSetup(worker) || worker.waitNanos >= DISPLACE_AFTER_NANOS);
        if (verdict.kind() == DeathVerdict.Kind.CRASHED) {
            setups.remove(jobs.get(verdict.job()));
        }
        Slice head = worker.slices.peek();
        if (head != null && !last.foreign() && last.phase() == StatusFile.Phase.FOLDING) {
            head.job.fold = false;
        }
        for (Slice slice : worker.slices) {
            slice.job.settleStart(slice, true);
            boolean holdsBlamed = slice.job.id == verdict.job() && slice.contains(verdict.index());
            slice.job.add(slice.part(slice.from, holdsBlamed ? verdict.index() : slice.to));
            if (holdsBlamed) {
                slice.job.add(slice.part(verdict.index() + 1, slice.to));
            }
        }
        dispatch();
        return verdict;
    }

    /** Returns whether a {@link #tick} may have something to do. */
    public boolean isBusy() {
        boolean busy = false;
        for (WorkerState worker : workers) {
            busy |= !worker.slices.isEmpty();
        }
        for (JobState job : jobs.values()) {
            busy |= job.waitsForTime();
        }
        return busy;
    }

    public boolean holdsWork(int workerId) {
        return !worker(workerId).slices.isEmpty() || worker(workerId).leaving;
    }

    /** Returns whether the worker has this task and has not reported it. */
    public boolean holdsTask(int workerId, long job, long index) {
        return worker(workerId).holds(job, index);
    }

    /** Returns whether to discard a task's output, because the task is abandoned and its job is paused. */
    public boolean dropsOutput(long jobId, long index) {
        JobState job = jobs.get(jobId);
        return job != null && job.paused && !wants(jobId, index);
    }

    public boolean wants(long jobId, long index) {
        JobState job = jobs.get(jobId);
        return job != null && !job.isAbandoned(index, index + 1);
    }

    public boolean isEstablished(long setup) {
        JobState job = jobs.get(setup);
        return job != null && job.established;
    }

    private void killWorker(WorkerState worker) {
        worker.leaving = true;
        out.kill(worker.id);
    }

    /** Takes the first tasks off a worker's slice, and returns them. */
    private Slice advance(WorkerState worker, long sliceId, long count) {
        Slice slice = requireNonNull(worker.slice(sliceId), "a report on a slice that the worker does not hold");
        Slice ended = slice.part(slice.from, slice.from + count);
        slice.from += count;
        slice.job.settleStart(slice, true);
        worker.latestJob = slice.job;
        if (worker.stopping == slice && worker.stoppingIndex < slice.from) {
            worker.stopping = null;
        }
        if (slice.size() == 0) {
            worker.slices.remove(slice);
            worker.sliceSince = now;
            worker.slow = false;
        }
        return ended;
    }

    /** Queues a recalled slice. With {@code cutUp}, it is split so that every idle worker gets a part. */
    private void share(Slice slice, boolean cutUp) {
        long parts = cutUp ? Math.min(slice.size(), idleWorkers() + 1) : 1;
        for (long i = 0; i < parts; i++) {
            slice.job.add(
                    slice.part(slice.from + slice.size() * i / parts, slice.from + slice.size() * (i + 1) / parts));
        }
    }

    private boolean isOverdue(WorkerState worker, Slice running) {
        long timeout = running.job.policy.timeoutNanos();
        return timeout > 0 && worker.seen.phase() == StatusFile.Phase.RUNNING && worker.taskNanos >= timeout;
    }

    private void dropAbandoned(WorkerState worker) {
        for (Slice slice : worker.slices) {
            if (!worker.leaving && slice.job.isAbandoned(slice.from, slice.to)) {
                if (slice.id != worker.confirmedSlice || slice.size() > 1) {
                    recall(worker, true);
                } else if (worker.stopping == null) {
                    stop(worker, slice, slice.from);
                }
            }
        }
    }

    private void recall(WorkerState worker, boolean cut) {
        if (!worker.recalling) {
            worker.recalling = true;
            out.control(worker.id, new Command.Recall(lastSliceId, cut));
        }
    }

    private void stop(WorkerState worker, Slice slice, long index) {
        worker.stopping = slice;
        worker.stoppingIndex = index;
        worker.killAt = now + limits.graceNanos();
        out.control(worker.id, new Command.Stop(slice.id, index));
    }

    private void grantCredit(WorkerState worker) {
        if (worker.creditDue > 0 && !worker.isPaused()) {
            out.control(worker.id, new Command.Credit(worker.creditDue));
            worker.creditDue = 0;
        }
    }

    /** Kills a worker whose task waits for its program, if other work could otherwise wait for ever. */
    private void displace() {
        WorkerState stalled = null;
        boolean allStalled = workers.size() >= expectedWorkers;
        boolean needed = leastServedJob() != null;
        for (WorkerState worker : workers) {
            if (worker.leaving
                    || worker.waitNanos < DISPLACE_AFTER_NANOS
                    || !(worker.seen.foreign() || (worker.sliceOf(worker.seen) != null && worker.isPaused()))) {
                allStalled = false;
            } else if (!needsNoSetup(worker)
                    && (worker.seen.foreign() || !worker.slices.element().job.isSetup())) {
                killWorker(worker);
            } else {
                stalled = stalled == null || worker.waitNanos < stalled.waitNanos ? worker : stalled;
                needed |= worker.tasksHeld() > (worker.seen.foreign() ? 0 : 1);
            }
        }
        if (stalled != null && allStalled && needed) {
            killWorker(stalled);
        }
    }

    private void dispatch() {
        handOut();
        for (WorkerState worker : workers) {
            grantCredit(worker);
        }
    }

    private void handOut() {
        for (WorkerState worker : workers) {
            if (worker.slices.isEmpty() && !worker.isOccupied()) {
                prepare(worker);
            }
        }
        for (JobState job = leastServedJob(); job != null; job = leastServedJob()) {
            WorkerState worker = leastLoadedWorker();
            if (worker == null) {
                return;
            }
            leastServed = job.servedNanos;
            job.servedNanos += SLICE_CHARGE_NANOS;
            Slice slice = job.take(limits.tasksPerWorker() - worker.taken);
            worker.taken += slice.size();
            assign(worker, slice);
        }
        steal();
    }

    /** Tells an idle worker to quit if it is due for replacement, or else gives it its next set-up. */
    private void prepare(WorkerState worker) {
        if (isDueForReplacement(worker)) {
            worker.leaving = true;
            out.control(worker.id, new Command.Quit());
            return;
        }
        for (JobState setup : setups) {
            if (!worker.setupsDone.contains(setup)) {
                assign(worker, new Slice(setup, requireNonNull(setup.call), 0, 1, 1));
                return;
            }
        }
    }

    private void assign(WorkerState worker, Slice slice) {
        slice.id = ++lastSliceId;
        if (worker.slices.isEmpty()) {
            worker.sliceSince = now;
        }
        worker.slices.add(slice);
        out.run(
                worker.id,
                new Command.RunSlice(
                        slice.id, slice.job.id, slice.from, slice.to, slice.attempt, slice.job.fold, slice.chunk));
    }

    private @Nullable JobState leastServedJob() {
        JobState next = null;
        for (JobState job : jobs.values()) {
            if (job.hasRunnable() && (next == null || job.servedNanos < next.servedNanos)) {
                next = job;
            }
        }
        return next;
    }

    private @Nullable WorkerState leastLoadedWorker() {
        WorkerState leastLoaded = null;
        int leastLoad = 2 * PIPELINE;
        for (WorkerState worker : workers) {
            int load = 2 * worker.slices.size() + (worker.seen.foreign() ? 1 : 0);
            boolean full = !worker.slices.isEmpty() && (worker.slow || worker.seen.foreign() || worker.isPaused());
            if (load < leastLoad && !full && takesWork(worker)) {
                leastLoaded = worker;
                leastLoad = load;
            }
        }
        return leastLoaded;
    }

    private boolean takesWork(WorkerState worker) {
        return !worker.isOccupied() && !isDueForReplacement(worker) && needsNoSetup(worker);
    }

    private boolean isDueForReplacement(WorkerState worker) {
        return worker.outdated || worker.taken >= limits.tasksPerWorker();
    }

    private boolean needsNoSetup(WorkerState worker) {
        return setups.isEmpty() || worker.setupsDone.containsAll(setups);
    }

    private int idleWorkers() {
        int idle = 0;
        for (WorkerState worker : workers) {
            if (worker.slices.isEmpty() && !worker.seen.foreign() && takesWork(worker)) {
                idle++;
            }
        }
        return idle;
    }

    /** Recalls queued work from busy workers, so that idle workers can take it. */
    private void steal() {
        int idle = idleWorkers();
        for (WorkerState worker : workers) {
            if (idle == 0) {
                return;
            }
            Slice head = worker.slices.peek();
            if (worker.recalling) {
                idle--;
            } else if (head != null && !worker.isOccupied() && !head.job.isSetup()) {
                boolean waited = now - worker.sliceSince > STEAL_AFTER_NANOS;
                boolean cut = waited && (head.size() > 1 || worker.seen.foreign());
                if (cut || worker.slices.size() > 1) {
                    recall(worker, worker.slices.size() == 1);
                    idle--;
                }
            }
        }
    }

    private void settleSetups() {
        for (JobState setup : setups) {
            int done = 0;
            for (WorkerState worker : workers) {
                done += worker.setupsDone.contains(setup) ? 1 : 0;
            }
            if (!setup.established && done > 0 && done >= expectedWorkers) {
                setup.established = true;
                out.setUp(setup.id);
            }
        }
    }

    private WorkerState worker(int id) {
        return requireNonNull(workersById.get(id), "an event from a worker that is not up");
    }
}
