package dev.dopar.internal.backend.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.scheduler.DeathVerdict;
import dev.dopar.internal.backend.scheduler.Scheduler;
import dev.dopar.internal.backend.scheduler.SchedulerActions;
import dev.dopar.internal.backend.scheduler.WorkerLimits;
import dev.dopar.internal.backend.scheduler.WorkerStatus;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedMemorySlot;
import java.io.File;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries jobs to workers and their events back, as the {@link Scheduler} decides. It knows no socket, process or
 * clock, so a simulation can drive it. One thread owns it.
 */
final class JobRouter implements SchedulerActions {
    /** Flow-control credit is granted in amounts of at least this many bytes. */
    private static final long LEAST_CREDIT = Command.Credit.WINDOW / 4;

    /** A connected worker. No method blocks. */
    interface Peer {
        void sendData(Command command);

        void sendControl(Command command);

        void kill();
    }

    /** What the router needs from its pool. */
    interface Host {
        /** Runs work on the router's thread, after the requests that jobs have already queued. */
        void later(Runnable work);

        /** Prints output records that belong to no open job. */
        void printLateOutput(byte[] records);

        void noteProgress();

        /** Notes why a worker is about to die, which explains more than its exit code will. */
        void noteTrouble(String cause);
    }

    /** What is known about a worker that has died. */
    interface DeadWorker {
        WorkerStatus status();

        /** Returns when the worker's last task began, in nanoseconds since the epoch. */
        long started();

        /** Returns the last task's output records that never arrived, given how many of its bytes did. */
        byte[] unsentLog(long received);

        TaskFailure failure();
    }

    private record OpenJob(JobPlan plan, Consumer<JobEvent> listener) {}

    /** What the router has sent to one worker and received from it. */
    private static final class WorkerTraffic {
        final Peer peer;
        final Set<Long> jobs = new HashSet<>();
        final Set<Long> blobs = new HashSet<>();
        final Set<SharedMemorySlot> mappedSlots = new HashSet<>();

        /** How many bytes of the running task's output have arrived. */
        long printed;

        long unconfirmed;
        byte[] stuckAt = Message.NO_BODY;

        WorkerTraffic(Peer peer) {
            this.peer = peer;
        }

        void send(Blob blob) {
            if (!blobs.add(blob.id())) {
                return;
            }
            SharedMemorySlot slot = blob.slot();
            if (slot == null) {
                peer.sendData(
                        new Command.PutBlob(blob.id(), Objects.toString(blob.file(), ""), blob.size(), blob.bytes()));
            } else if (mappedSlots.contains(slot) || (Files.exists(slot.path()) && mappedSlots.add(slot))) {
                peer.sendData(new Command.PutSharedBlob(
                        blob.id(), blob.size(), slot.path().toString()));
            } else {
                // A cleaner of temporary files has removed the slot's file, so the bytes go over the socket.
                peer.sendData(new Command.PutBlob(blob.id(), "", blob.size(), blob.copyFromSlot()));
            }
        }
    }

    final Scheduler scheduler;

    private final Host host;
    private final String directory;
    private final Map<Integer, WorkerTraffic> workers = new HashMap<>();
    private final Map<Long, OpenJob> jobs = new HashMap<>();

    /** Creates a router for a pool of {@code size} workers, which put large results in {@code directory}. */
    JobRouter(Host host, String directory, int size, WorkerLimits limits) {
        this.host = host;
        this.directory = directory;
        this.scheduler = new Scheduler(this, size, limits);
    }

    void open(long job, JobPlan plan, Consumer<JobEvent> listener) {
        jobs.put(job, new OpenJob(plan, listener));
        scheduler.open(job, plan.kind(), plan.policy(), plan.code().merge() != null);
    }

    void close(long job) {
        if (jobs.remove(job) != null) {
            scheduler.close(job);
            for (WorkerTraffic worker : workers.values()) {
                if (worker.jobs.remove(job)) {
                    worker.peer.sendData(new Command.CloseJob(job));
                }
            }
        }
    }

    @Nullable
    JobPlan planOf(long job) {
        OpenJob open = jobs.get(job);
        return open == null ? null : open.plan();
    }

    void forget(Blob blob) {
        for (WorkerTraffic worker : workers.values()) {
            if (worker.blobs.remove(blob.id())) {
                worker.peer.sendData(new Command.DropBlob(blob.id()));
            }
        }
    }

    void failJobs(String reason, boolean setupsToo) {
        for (Map.Entry<Long, OpenJob> job : new HashMap<>(jobs).entrySet()) {
            job.getValue().listener().accept(JobEvent.Broken.because(job.getKey(), reason));
            if (setupsToo || job.getValue().plan().kind() != JobPlan.Kind.SETUP) {
                close(job.getKey());
            }
        }
    }

    void workerUp(int id, Peer peer) {
        workers.put(id, new WorkerTraffic(peer));
        scheduler.workerUp(id);
    }

    /** Handles a worker's death, once all its messages have been received. Returns false if the cause is unknown. */
    boolean workerDown(int id, DeadWorker dead) {
        DeathVerdict verdict = scheduler.workerDown(id, dead.status());
        WorkerTraffic worker = requireNonNull(workers.remove(id));
        OpenJob job = jobs.get(verdict.job());
        if (job != null && verdict.kind() == DeathVerdict.Kind.JOB_FAILS) {
            TaskFailure failure = dead.failure();
            String text = "Workers keep dying as they load this job, before any task runs. The last one: "
                    + failure.detail() + ". " + failure.advice();
            deliver(new JobEvent.Broken(verdict.job(), false, text.strip(), failure.thrown()));
        } else if (job != null) {
            byte[] unsent = dead.unsentLog(worker.printed);
            if (unsent.length > 0) {
                deliver(new JobEvent.Printed(verdict.job(), verdict.index(), verdict.attempt(), id, unsent));
            }
            if (verdict.kind() == DeathVerdict.Kind.DISPLACED) {
                deliver(
                        new JobEvent.Warned(
                                verdict.job(),
                                "displaced",
                                "Task " + verdict.index()
                                        + " was waiting for its output to be taken, and other work needed its worker."
                                        + " It runs again, so its output and side effects may come twice. Take results promptly, or raise dopar.diskMiB."));
            } else if (verdict.kind() != DeathVerdict.Kind.RUNS_AGAIN
                    || job.plan().wantsRetryEvents()) {
                TaskFailure failure = verdict.kind() == DeathVerdict.Kind.TIMED_OUT
                        ? TaskFailure.timedOut(job.plan().policy().timeoutNanos(), worker.stuckAt)
                        : dead.failure();
                long started = dead.started();
                JobEvent.Failed failed = new JobEvent.Failed(
                        verdict.job(),
                        0,
                        verdict.index(),
                        verdict.attempt(),
                        id,
                        started,
                        OutputRecord.now() - started,
                        failure);
                deliver(verdict.kind() == DeathVerdict.Kind.RUNS_AGAIN ? new JobEvent.Retried(failed) : failed);
            }
        }
        return verdict.kind() != DeathVerdict.Kind.UNEXPLAINED;
    }

    void receive(int id, Message message) {
        WorkerTraffic worker = trafficOf(id);
        if (message instanceof JobEvent.Printed printed) {
            receiveOutput(id, worker, printed);
            confirm(id, worker, printed.weight());
        } else if (message instanceof JobEvent event) {
            receiveEvent(id, worker, event);
            confirm(id, worker, event.weight());
        } else if (message instanceof Reply.Recalled recalled) {
            scheduler.recalled(id, recalled);
        } else if (message instanceof Reply.Returned returned) {
            worker.printed = 0;
            scheduler.returned(id, returned);
        } else if (message instanceof Reply.Stuck stuck) {
            worker.stuckAt = stuck.body();
        }
    }

    /** Routes output. What another thread writes just as a task ends belongs to no task. */
    private void receiveOutput(int id, WorkerTraffic worker, JobEvent.Printed printed) {
        if (scheduler.holdsTask(id, printed.job(), printed.index())) {
            worker.printed += printed.body().length;
            if (!scheduler.dropsOutput(printed.job(), printed.index())) {
                deliver(printed);
            }
        } else if (jobs.containsKey(printed.job())) {
            deliver(new JobEvent.Printed(printed.job(), TaskOutputLine.NO_TASK, 1, id, printed.body()));
        } else {
            host.printLateOutput(printed.body());
        }
    }

    private void receiveEvent(int id, WorkerTraffic worker, JobEvent event) {
        OpenJob job = jobs.get(event.job());
        boolean isSetup = job != null && job.plan().kind() == JobPlan.Kind.SETUP;
        if (event instanceof JobEvent.Results results) {
            worker.printed = 0;
            if (!isSetup) {
                host.noteProgress();
            }
            if (job == null && results.file().bytes() > 0) {
                new File(results.file().path()).delete();
            }
            deliver(event);
            scheduler.finished(
                    id, results.slice(), results.count(), results.times().busyNanos());
        } else if (event instanceof JobEvent.Failed failed) {
            worker.printed = 0;
            if (scheduler.failed(id, failed.slice(), failed.failure().kind(), failed.nanos())) {
                deliver(event);
            } else if (isSetup) {
                host.noteTrouble(
                        "its everywhere() set-up failed: " + failed.failure().detail());
            } else if (job != null && job.plan().wantsRetryEvents() && scheduler.wants(failed.job(), failed.index())) {
                deliver(new JobEvent.Retried(failed));
            }
        } else if (event instanceof JobEvent.Broken broken && scheduler.isEstablished(event.job())) {
            host.noteTrouble("its everywhere() set-up cannot be loaded: " + broken.text());
        } else if (event instanceof JobEvent.Broken) {
            deliver(event);
            close(event.job());
        } else {

            deliver(event);
        }
    }

    /** Grants credit for an event. The grant is queued, so that a job whose buffer this event filled pauses first. */
    private void confirm(int id, WorkerTraffic worker, long weight) {
        worker.unconfirmed += weight;
        if (worker.unconfirmed >= LEAST_CREDIT) {
            long bytes = worker.unconfirmed;
            worker.unconfirmed = 0;
            host.later(() -> scheduler.received(id, bytes));
        }
    }

    private void deliver(JobEvent event) {
        OpenJob job = jobs.get(event.job());
        if (job != null) {
            job.listener().accept(event);
        }
    }

    @Override
    public void run(int id, Command.RunSlice slice) {
        WorkerTraffic worker = trafficOf(id);
        OpenJob job = jobs.get(slice.job());
        if (job != null && worker.jobs.add(slice.job())) {
            for (Blob blob : job.plan().blobs()) {
                worker.send(blob);
            }
            worker.peer.sendData(new Command.OpenJob(slice.job(), job.plan(), directory));
        }
        for (StaticFieldValue value : slice.chunk().statics()) {
            worker.send(value.value());
        }
        worker.peer.sendData(slice);
    }

    @Override
    public void control(int id, Command command) {
        if (command instanceof Command.Stop) {
            trafficOf(id).stuckAt = Message.NO_BODY;
        }
        trafficOf(id).peer.sendControl(command);
    }

    @Override
    public void kill(int id) {
        trafficOf(id).peer.kill();
    }

    @Override
    public void setUp(long job) {
        deliver(new JobEvent.SetUp(job));
    }

    private WorkerTraffic trafficOf(int id) {
        return requireNonNull(workers.get(id));
    }
}
