package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.StatusFile;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the scheduler knows of one worker. */
final class WorkerState {
    final int id;

    /** The worker's slices, in the order in which it runs them. */
    final Deque<Slice> slices = new ArrayDeque<>();

    final Set<JobState> setupsDone = new HashSet<>();

    /** Whether the worker may have loaded classes that the program has since redefined. */
    boolean outdated;

    /** How many tasks the worker has been given, not counting those taken back. */
    long taken;

    /** When the worker began the slice at the head of its queue, and its latest task, as far as is known. */
    long sliceSince;

    long taskSince;
    /** When the status file first showed the current slice. */
    long turnSince;

    WorkerStatus seen = WorkerStatus.NOTHING;

    /** How long the current task has run, without the time spent waiting for its program. */
    long taskNanos;

    /** How long the current wait for a program has lasted. */
    long waitNanos;

    /** How many bytes have been received from the worker and not yet confirmed. */
    long creditDue;

    /** The job that the worker ran last, which gets what its threads write between tasks. */
    @Nullable
    JobState latestJob;

    private long seenAt;

    /** Whether the current task has run so long that nothing should be queued behind it. */
    boolean slow;

    boolean recalling;

    /** The id of the slice that the worker said it was running when it was last recalled. */
    long confirmedSlice;

    /** The task that was told to stop, and the time at which the worker is killed if it has not stopped. */
    @Nullable
    Slice stopping;

    long stoppingIndex;
    long killAt;

    /** Whether the worker has been killed or told to quit, but has not yet been reported dead. */
    boolean leaving;

    WorkerState(int id) {
        this.id = id;
    }

    void see(WorkerStatus status, long now) {
        boolean sameStep = status.isSameStep(seen);
        turnSince = status.slice() == seen.slice() && status.foreign() == seen.foreign() ? turnSince : now;
        taskSince = sameStep ? taskSince : now;
        taskNanos = sameStep ? taskNanos + (status.isWaiting() ? 0 : now - seenAt) : 0;
        waitNanos = status.isWaiting() && status.waitId() == seen.waitId() ? waitNanos + now - seenAt : 0;
        seen = status;
        seenAt = now;
    }

    /** Returns whether the worker's next message would go to a paused job. */
    boolean isPaused() {
        Slice head = slices.peek();
        if (head == null) {
            return latestJob != null && latestJob.paused;
        }
        return head.job.paused && !head.contains(head.job.awaited) && !head.job.isAbandoned(head.from, head.from + 1);
    }

    /** Returns whether the worker has yet to answer a recall or a stop, or is about to exit. */
    boolean isOccupied() {
        return recalling || leaving || stopping != null;
    }

    /** Returns whether the running task has been seen for so long that the user's code has surely begun. */
    boolean isInUsersCode(JobState job) {
        return seen.phase() == StatusFile.Phase.RUNNING
                && taskNanos > (latestJob == job ? 0 : RateLimiter.FIRST_START_NANOS);
    }

    boolean holds(long job, long index) {
        for (Slice slice : slices) {
            if (slice.job.id == job && slice.contains(index)) {
                return true;
            }
        }
        return false;
    }

    long tasksHeld() {
        long count = 0;
        for (Slice slice : slices) {
            count += slice.size();
        }
        return count;
    }

    @Nullable
    Slice slice(long sliceId) {
        for (Slice slice : slices) {
            if (slice.id == sliceId) {
                return slice;
            }
        }
        return null;
    }

    /** Returns the slice of the task that the status shows, or null if there is none or it has been reported. */
    @Nullable
    Slice sliceOf(WorkerStatus status) {
        Slice slice = status.foreign() || status.phase() == StatusFile.Phase.IDLE ? null : slice(status.slice());
        return slice != null && slice.contains(status.index()) ? slice : null;
    }
}
