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

    /** In the order in which the worker runs them. */
    final Deque<Slice> slices = new ArrayDeque<>();

    final Set<JobState> setupsDone = new HashSet<>();

    /** It may hold classes that the program has redefined. */
    boolean outdated;

    /** Tasks given to it and not taken back. */
    long taken;

    /** When it began its first slice, and when it last began a task, as far as is known. */
    long sliceSince;

    long taskSince;
    /** When it was first seen at its present slice. */
    long turnSince;

    WorkerStatus seen = WorkerStatus.NOTHING;

    /** How long its task has run, without the time spent waiting for its program. */
    long taskNanos;

    /** How long the present wait for a program has lasted. */
    long waitNanos;

    /** What has been received from it and not yet confirmed. */
    long creditDue;

    /** The job that it ran last, which gets what its threads write between tasks. */
    @Nullable
    JobState latestJob;

    private long seenAt;

    /** Its task has run long, so nothing is queued behind it. */
    boolean slow;

    boolean recalling;

    /** The slice that it said it was running when last recalled. */
    long confirmedSlice;

    /** The task that was told to stop, and when the worker is killed if it has not. */
    @Nullable
    Slice stopping;

    long stoppingIndex;
    long killAt;

    /** Killed or retired, though not yet down. */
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

    /** Whether what it sends next would go to a job that has no room for it. */
    boolean isHeldBack() {
        Slice head = slices.peek();
        if (head == null) {
            return latestJob != null && latestJob.held;
        }
        return head.job.held && !head.contains(head.job.awaited) && !head.job.isAbandoned(head.from, head.from + 1);
    }

    /** Whether it has yet to answer a recall or a stop, or is on its way out. */
    boolean isOccupied() {
        return recalling || leaving || stopping != null;
    }

    /** Whether its running task has been seen for long enough to have surely begun. */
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

    /** The slice of the sighted task, if that task has not yet been reported. */
    @Nullable
    Slice sliceOf(WorkerStatus status) {
        Slice slice = status.foreign() || status.phase() == StatusFile.Phase.IDLE ? null : slice(status.slice());
        return slice != null && slice.contains(status.index()) ? slice : null;
    }
}
