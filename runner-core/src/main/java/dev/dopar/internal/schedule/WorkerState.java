package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.BlackBox;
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

    /** Tasks given to it and not taken back. */
    long taken;

    /** When it began its first slice, and when it last began a task, as far as is known. */
    long sliceSince;

    long taskSince;
    Sighting seen = Sighting.NOTHING;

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

    boolean isHeld() {
        return recalling || leaving || stopping != null;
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
    Slice sliceOf(Sighting sighting) {
        Slice slice = sighting.foreign() || sighting.phase() == BlackBox.Phase.IDLE ? null : slice(sighting.slice());
        return slice != null && sighting.index() >= slice.from && sighting.index() < slice.to ? slice : null;
    }
}
