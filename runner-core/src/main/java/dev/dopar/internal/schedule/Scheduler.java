package dev.dopar.internal.schedule;

import static java.util.Objects.requireNonNull;

import dev.dopar.TaskException;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Policy;
import dev.dopar.internal.wire.Reply;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A pure state machine: events in, {@link Instructions} out. One thread owns it and tells it the time.
 *
 * <p>Every wanted task is in exactly one place: waiting in its job, or in a slice that one worker holds. It leaves when
 * that worker reports it, and goes back to waiting when the worker returns it or dies. So each index ends once.
 *
 * <p>A worker holds the slice that it runs and one more. Work stuck behind a slow task is recalled. A task that is
 * too slow or no longer wanted is told to stop, and its worker is killed if it does not.
 */
public final class Scheduler {
    /** How long a task has to obey an interrupt. */
    public static final long GRACE_NANOS = 500_000_000;

    private static final int PIPELINE = 2;
    private static final long STEAL_AFTER_NANOS = 10_000_000;
    private static final long SLOW_AFTER_NANOS = 50_000_000;

    /** Counted against a job for each slice, so that jobs alternate before any time has been measured. */
    private static final long SLICE_CHARGE_NANOS = 100_000;

    private static final int MAX_STRIKES = 3;

    private final Instructions out;
    private final long maxTasksPerWorker;
    private final List<WorkerState> workers = new ArrayList<>();
    private final Map<Integer, WorkerState> workersById = new HashMap<>();
    private final Map<Long, JobState> jobs = new LinkedHashMap<>();
    private final List<JobState> setups = new ArrayList<>();
    private int expectedWorkers;
    private long lastSliceId;
    private long leastServed;
    private long now;

    public Scheduler(Instructions out, int expectedWorkers, long maxTasksPerWorker) {
        this.out = out;
        this.expectedWorkers = expectedWorkers;
        this.maxTasksPerWorker = maxTasksPerWorker;
    }

    /** Sets the clock, which the events that follow use. */
    public void at(long nanos) {
        now = nanos;
    }

    /** How many workers a set-up waits for. */
    public void expect(int count) {
        expectedWorkers = count;
        settleSetups();
    }

    public void open(long job, Policy policy, boolean isSetup, boolean fold) {
        jobs.put(job, new JobState(job, policy, isSetup, fold));
    }

    public void offer(long jobId, Chunk chunk) {
        JobState job = jobs.get(jobId);
        if (job == null) {
            return;
        }
        if (job.isSetup) {
            job.call = chunk;
            setups.add(job);
        } else {
            // Time spent with nothing to do earns no credit.
            job.served = Math.max(job.served, leastServed);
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
        JobState job = jobs.remove(jobId);
        if (job != null && setups.remove(job)) {
            for (WorkerState worker : workers) {
                worker.setupsDone.remove(job);
            }
            dispatch();
        }
    }

    public void workerUp(int id) {
        WorkerState worker = new WorkerState(id);
        workers.add(worker);
        workersById.put(id, worker);
        dispatch();
    }

    /** The first {@code count} tasks of a slice succeeded. */
    public void finished(int workerId, long sliceId, int count, long busyNanos) {
        WorkerState worker = worker(workerId);
        JobState job = advance(worker, sliceId, count).job;
        job.served += busyNanos;
        job.strikes = 0;
        if (job.isSetup && setups.contains(job)) {
            worker.setupsDone.add(job);
            settleSetups();
        }
        dispatch();
    }

    /** The first task of a slice failed. Returns whether its job should hear: that was its last attempt. */
    public boolean failed(int workerId, long sliceId, TaskException.Kind kind, long busyNanos) {
        WorkerState worker = worker(workerId);
        Slice ended = advance(worker, sliceId, 1);
        JobState job = ended.job;
        job.served += busyNanos;
        job.strikes = 0;
        boolean last = !retry(ended, ended.from, kind) && !isUnwanted(ended, ended.from);
        if (job.isSetup && job.established) {
            // A worker without its set-up must take no task.
            dismiss(worker);
            last = false;
        } else if (job.isSetup) {
            setups.remove(job);
        }
        dispatch();
        return last;
    }

    /** The first {@code count} tasks of a slice must run again, and their job must stop folding on the workers. */
    public void unfolded(int workerId, long sliceId, int count) {
        WorkerState worker = worker(workerId);
        Slice again = advance(worker, sliceId, count);
        if (again.job.established) {
            dismiss(worker);
        }
        again.job.fold = false;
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
                worker.slices.remove(slice);
            }
        }
        dropAbandoned(worker);
        dispatch();
    }

    /** The periodic look at one worker, which is how timeouts and slow tasks are noticed. */
    public void observe(int workerId, Sighting sighting) {
        WorkerState worker = worker(workerId);
        Sighting before = worker.seen;
        if (sighting.slice() != before.slice()
                || sighting.index() != before.index()
                || sighting.phase() != before.phase()
                || sighting.foreign() != before.foreign()) {
            worker.taskSince = now;
        }
        worker.seen = sighting;
        Slice running = worker.sliceOf(sighting);
        if (worker.leaving) {
            return;
        } else if (worker.stopping != null) {
            if (now - worker.killAt >= 0) {
                dismiss(worker);
            }
        } else if (running != null && (isOverdue(worker, running) || isUnwanted(running, sighting.index()))) {
            recall(worker, true);
            stop(worker, running, sighting.index());
        } else if (running != null && now - worker.taskSince > SLOW_AFTER_NANOS && workers.size() > 1) {
            worker.slow = true;
            if (worker.tasksHeld() > 1) {
                recall(worker, true);
            }
        }
    }

    /** Follows a round of {@link #observe}. */
    public void tick() {
        dispatch();
    }

    /** Returns whether the death is explained: it was ordered, or is charged to a task or a job. */
    public boolean workerDown(int workerId, Sighting last) {
        WorkerState worker = worker(workerId);
        workers.remove(worker);
        workersById.remove(workerId);
        Slice head = worker.slices.peek();
        Slice running = worker.sliceOf(last);
        boolean explained = worker.leaving ? needsNoSetup(worker) : last.foreign();
        long blamed = -1;
        if (running != null && running.job.isSetup) {
            setupDied(running.job);
        } else if (running != null && last.phase() == BlackBox.Phase.RUNNING) {
            boolean timedOut = worker.stopping == running && worker.stoppingIndex == last.index();
            if (timedOut || !worker.leaving) {
                blamed = last.index();
                blame(running, blamed, timedOut);
            }
            explained = true;
        } else if (head != null && !explained && !head.job.isSetup) {
            // Nothing ran, but something in the job or the chunk may be fatal to load.
            boolean loading = last.phase() == BlackBox.Phase.PREPARING;
            if ((loading ? ++head.job.strikes : ++head.strikes) >= MAX_STRIKES) {
                if (loading || head.chunk.count() > 1) {
                    out.giveUp(head.job.id);
                    head.job.abandon(0, Long.MAX_VALUE);
                } else {
                    running = head;
                    blamed = head.from;
                    out.blame(head.job.id, blamed, head.attempt, false, true);
                }
            }
            explained = true;
        }
        if (head != null && last.phase() == BlackBox.Phase.FOLDING) {
            head.job.fold = false;
        }
        for (Slice slice : worker.slices) {
            boolean holdsBlamed = slice == running && blamed >= 0;
            slice.job.add(slice.part(slice.from, holdsBlamed ? blamed : slice.to));
            if (holdsBlamed) {
                slice.job.add(slice.part(blamed + 1, slice.to));
            }
        }
        dispatch();
        return explained;
    }

    /** Whether any worker holds work. */
    public boolean isBusy() {
        for (WorkerState worker : workers) {
            if (!worker.slices.isEmpty()) {
                return true;
            }
        }
        return false;
    }

    public boolean holdsWork(int workerId) {
        return !worker(workerId).slices.isEmpty() || worker(workerId).leaving;
    }

    public boolean isEstablished(long setup) {
        JobState job = jobs.get(setup);
        return job != null && job.established;
    }

    private void dismiss(WorkerState worker) {
        worker.leaving = true;
        out.kill(worker.id);
    }

    private void setupDied(JobState setup) {
        if (!setup.established && ++setup.strikes > 1 && setups.remove(setup)) {
            out.blame(setup.id, 0, setup.strikes, false, true);
        }
    }

    private void blame(Slice slice, long index, boolean timedOut) {
        slice.job.strikes = 0;
        if (!isUnwanted(slice, index)) {
            boolean retried = retry(slice, index, timedOut ? TaskException.Kind.TIMED_OUT : TaskException.Kind.CRASHED);
            out.blame(slice.job.id, index, slice.attempt, timedOut, !retried);
        }
    }

    private static boolean retry(Slice slice, long index, TaskException.Kind kind) {
        boolean again = !slice.job.isSetup && slice.job.policy.retries(kind, slice.attempt);
        if (again) {
            slice.job.add(new Slice(slice.job, slice.chunk, index, index + 1, slice.attempt + 1));
        }
        return again;
    }

    /** Takes the first tasks off a worker's slice, and returns them. */
    private Slice advance(WorkerState worker, long sliceId, long count) {
        Slice slice = requireNonNull(worker.slice(sliceId), "a report on a slice that the worker does not hold");
        Slice ended = slice.part(slice.from, slice.from + count);
        slice.from += count;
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

    /** The rest of a running slice is cut up, so that every idle worker gets some. */
    private void share(Slice slice, boolean cutUp) {
        long parts = cutUp ? Math.min(slice.size(), idleWorkers() + 1) : 1;
        for (long i = 0; i < parts; i++) {
            slice.job.add(
                    slice.part(slice.from + slice.size() * i / parts, slice.from + slice.size() * (i + 1) / parts));
        }
    }

    private boolean isOverdue(WorkerState worker, Slice running) {
        long timeout = running.job.policy.timeoutNanos();
        return timeout > 0 && worker.seen.phase() == BlackBox.Phase.RUNNING && now - worker.taskSince >= timeout;
    }

    private static boolean isUnwanted(Slice slice, long index) {
        return slice.job.isAbandoned(index, index + 1);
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
        worker.killAt = now + GRACE_NANOS;
        out.control(worker.id, new Command.Stop(slice.id, index));
    }

    private void dispatch() {
        for (WorkerState worker : workers) {
            if (worker.slices.isEmpty() && !worker.isHeld()) {
                prepare(worker);
            }
        }
        for (JobState job = neediestJob(); job != null; job = neediestJob()) {
            WorkerState worker = freestWorker();
            if (worker == null) {
                return;
            }
            leastServed = job.served;
            job.served += SLICE_CHARGE_NANOS;
            Slice slice = job.take(maxTasksPerWorker - worker.taken);
            worker.taken += slice.size();
            assign(worker, slice);
        }
        steal();
    }

    private void prepare(WorkerState worker) {
        if (worker.taken >= maxTasksPerWorker) {
            worker.leaving = true;
            out.retire(worker.id);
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

    private @Nullable JobState neediestJob() {
        JobState neediest = null;
        for (JobState job : jobs.values()) {
            if (job.hasWaiting() && (neediest == null || job.served < neediest.served)) {
                neediest = job;
            }
        }
        return neediest;
    }

    private @Nullable WorkerState freestWorker() {
        WorkerState freest = null;
        int least = 2 * PIPELINE;
        for (WorkerState worker : workers) {
            int load = 2 * worker.slices.size() + (worker.seen.foreign() ? 1 : 0);
            boolean full = !worker.slices.isEmpty() && (worker.slow || worker.seen.foreign());
            if (load < least && !full && takesWork(worker)) {
                freest = worker;
                least = load;
            }
        }
        return freest;
    }

    private boolean takesWork(WorkerState worker) {
        return !worker.isHeld() && worker.taken < maxTasksPerWorker && needsNoSetup(worker);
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

    private void steal() {
        int idle = idleWorkers();
        for (WorkerState worker : workers) {
            if (idle == 0) {
                return;
            }
            Slice head = worker.slices.peek();
            if (worker.recalling) {
                idle--;
            } else if (head != null && !worker.isHeld() && !head.job.isSetup) {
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
