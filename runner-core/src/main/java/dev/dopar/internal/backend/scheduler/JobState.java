package dev.dopar.internal.backend.scheduler;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The scheduler's state for one job: its waiting slices in input order, its delayed retries and abandoned tasks. */
final class JobState {
    final long id;
    final AttemptPolicy policy;
    final JobPlan.Kind kind;
    boolean fold;

    /** The worker time used so far, in nanoseconds. The job that has used the least goes next. */
    long servedNanos;

    /** How many workers in a row have died while loading the job. */
    int strikes;

    /** For a set-up: its one call, and whether that has succeeded on all workers once. */
    @Nullable
    Chunk call;

    boolean established;

    /** Whether the job is paused because the program's buffer is full. Only the task at {@link #awaited} may go on. */
    boolean paused;

    long awaited;

    private final TreeMap<Long, Slice> waiting = new TreeMap<>();

    /** The ranges of indexes that are not wanted, as a map from start to end. They do not overlap. */
    private final TreeMap<Long, Long> abandoned = new TreeMap<>();

    /** Retries that are waiting for their delay to pass. */
    private final PriorityQueue<Delayed> delayed = new PriorityQueue<>();

    private final RateLimiter starts;
    private final LongSupplier clock;

    private record Delayed(long until, Slice slice) implements Comparable<Delayed> {
        @Override
        public int compareTo(Delayed other) {
            return Long.compare(until, other.until);
        }
    }

    JobState(long id, JobPlan.Kind kind, AttemptPolicy policy, boolean fold, LongSupplier clock) {
        this.clock = clock;
        this.starts = new RateLimiter(policy.rate());
        this.id = id;
        this.policy = policy;
        this.kind = kind;
        this.fold = fold;
    }

    boolean isSetup() {
        return kind == JobPlan.Kind.SETUP;
    }

    /** Returns whether the job has waiting work that may start at once. */
    boolean hasRunnable() {
        while (!delayed.isEmpty() && clock.getAsLong() >= delayed.element().until()) {
            add(delayed.remove().slice());
        }
        Map.Entry<Long, Slice> next = paused ? waiting.floorEntry(awaited) : waiting.firstEntry();
        return next != null
                && (!paused || next.getValue().contains(awaited))
                && starts.nanosToWait(clock.getAsLong()) == 0;
    }

    /** Returns whether the job has work that waits only for a retry's delay or the rate limit. */
    boolean waitsForTime() {
        return !delayed.isEmpty() || (policy.limitsRate() && !waiting.isEmpty());
    }

    void addAfter(long nanos, Slice slice) {
        delayed.add(new Delayed(clock.getAsLong() + nanos, slice));
    }

    /** Ends a slice's rate-limit reservation, once it has surely started or never will. Later calls do nothing. */
    void settleStart(Slice slice, boolean mayHaveStarted) {
        if (slice.reservesStart) {
            slice.reservesStart = false;
            starts.release();
            if (mayHaveStarted) {
                starts.count(clock.getAsLong());
            }
        }
    }

    /** Queues the parts of a slice that have not been abandoned. */
    void add(Slice slice) {
        long from = slice.from;
        while (from < slice.to && !isSetup()) {
            Map.Entry<Long, Long> gap = abandoned.floorEntry(from);
            if (gap != null && gap.getValue() > from) {
                from = gap.getValue();
                continue;
            }
            Long nextGap = abandoned.higherKey(from);
            long to = nextGap == null ? slice.to : Math.min(slice.to, nextGap);
            waiting.put(from, slice.part(from, to));
            from = to;
        }
    }

    /** Removes and returns the earliest tasks that may start, at most {@code most} of them. */
    Slice take(long most) {
        long limit = policy.limitsRate() ? 1 : most;
        Slice first = requireNonNull(waiting.remove(paused ? waiting.floorKey(awaited) : waiting.firstKey()));
        if (first.size() > limit) {
            waiting.put(first.from + limit, first.part(first.from + limit, first.to));
            first.to = first.from + limit;
        }
        if (policy.limitsRate()) {
            starts.reserve();
            first.reservesStart = true;
        }
        return first;
    }

    void abandon(long from, long to) {
        Map.Entry<Long, Long> before = abandoned.floorEntry(from);
        long start = before != null && before.getValue() >= from ? before.getKey() : from;
        Map<Long, Long> touching = abandoned.subMap(start, true, to, true);
        long end = to;
        for (long otherEnd : touching.values()) {
            end = Math.max(end, otherEnd);
        }
        touching.clear();
        abandoned.put(start, end);

        Long straddling = waiting.floorKey(from);
        Map<Long, Slice> affected = waiting.subMap(straddling == null ? from : straddling, to);
        List<Slice> slices = new ArrayList<>(affected.values());
        affected.clear();
        for (Slice slice : slices) {
            add(slice);
        }
    }

    boolean isAbandoned(long from, long to) {
        Map.Entry<Long, Long> range = abandoned.lowerEntry(to);
        return range != null && range.getValue() > from;
    }
}
