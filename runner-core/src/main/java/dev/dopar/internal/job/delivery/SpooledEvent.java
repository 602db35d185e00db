package dev.dopar.internal.job.delivery;

import dev.dopar.internal.protocol.JobEvent;
import org.jspecify.annotations.Nullable;

/** A handle to an event in an {@link EventSpool}. It holds what is needed to route the event, which may be on disk. */
public final class SpooledEvent {
    enum Kind {
        RESULTS,
        FAILURE,
        OUTPUT,
        /** A warning, or news of the job as a whole. */
        NOTICE
    }

    /** What is known of some tasks that have ended, before their results are decoded. */
    public record Summary(long first, int count, boolean failed, long busyNanos, long bytes) {}

    final Kind kind;

    /** The first task that the event is about, or -1. {@link #count} is the number of tasks that it ends. */
    final long index;

    final int count;
    final long busyNanos;
    final boolean hasOutput;
    final long bytes;

    /** The file that holds the event's results, or "" if there is none. */
    final String file;

    final long fileBytes;

    @Nullable
    JobEvent inMemory;

    EventSpool.@Nullable Segment segment;
    long offset;
    int length;

    SpooledEvent(JobEvent event) {
        JobEvent.Results results = event instanceof JobEvent.Results all ? all : null;
        JobEvent.Failed failed = event instanceof JobEvent.Failed one ? one : null;
        JobEvent.Printed printed = event instanceof JobEvent.Printed records ? records : null;
        kind = results != null
                ? Kind.RESULTS
                : failed != null ? Kind.FAILURE : printed != null ? Kind.OUTPUT : Kind.NOTICE;
        index = results != null
                ? results.first()
                : failed != null ? failed.index() : printed != null ? printed.index() : -1;
        count = results != null ? results.count() : failed != null ? 1 : 0;
        busyNanos = results != null ? results.times().busyNanos() : failed != null ? failed.nanos() : 0;
        hasOutput = results != null ? results.logs().length > 0 : failed == null;
        file = results != null ? results.file().path() : "";
        fileBytes = results != null ? results.file().bytes() : 0;
        bytes = event.weight() - fileBytes;
        inMemory = event;
    }

    Summary summary() {
        return new Summary(index, count, kind == Kind.FAILURE, busyNanos, bytes + fileBytes);
    }
}
