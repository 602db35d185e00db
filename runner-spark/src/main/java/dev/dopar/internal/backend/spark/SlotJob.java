package dev.dopar.internal.backend.spark;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.spark.TaskKilledException;
import org.jspecify.annotations.Nullable;

/** A job in an executor slot's pool. It queues events for the Spark task, and pauses the job while too many wait. */
final class SlotJob {
    private static final long POLL_MILLIS = 50;
    private static final long MAX_WAITING = 4 << 20;

    final JobPlan plan;
    final Backend.Run run;

    private final BlockingQueue<JobEvent> events = new LinkedBlockingQueue<>();
    private long waiting;
    private boolean paused;
    private volatile boolean isSetUp;

    SlotJob(Backend pool, JobPlan plan) {
        this.plan = plan;
        this.run = pool.open(plan, this::keep);
    }

    /** Returns whether the job is a set-up that has run in this slot. */
    boolean isSetUp() {
        return isSetUp;
    }

    /** Returns the next event, or null if none comes soon. Throws if Spark has cancelled this task. */
    @Nullable
    JobEvent poll() {
        try {
            if (!org.apache.spark.TaskContext.get().isInterrupted()) {
                JobEvent event = events.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
                count(event == null ? 0 : -event.weight());
                return event;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new TaskKilledException("cancelled");
    }

    private void keep(JobEvent event) {
        if (event instanceof JobEvent.SetUp) {
            isSetUp = true;
        }
        count(event.weight());
        events.add(event);
    }

    private synchronized void count(long bytes) {
        waiting += bytes;
        if (!paused && waiting > MAX_WAITING) {
            paused = true;
            run.pause(Backend.Run.NO_TASK);
        } else if (paused && waiting < MAX_WAITING / 2) {
            paused = false;
            run.resume();
        }
    }
}
