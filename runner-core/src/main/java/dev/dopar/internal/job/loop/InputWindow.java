package dev.dopar.internal.job.loop;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Keeps a loop's inputs from when they are read until their results are used, and counts how far ahead that is. */
final class InputWindow {
    /** Consecutive inputs: those of one chunk, or a single input that is not sent. */
    static final class Span {
        final long first;
        final ArrayList<@Nullable Object> inputs = new ArrayList<>();

        /** The inputs as the report shows them. Empty if the job has no report. */
        final List<@Nullable Object> shown = new ArrayList<>();

        private int unended;
        private int unused;
        private long bytes;
        private boolean restored;

        Span(long first) {
            this.first = first;
        }
    }

    private final TreeMap<Long, Span> spans = new TreeMap<>();
    private final Set<Long> delayed = new HashSet<>();
    private final @Nullable ReportUpdater reportUpdater;
    private @Nullable Span latest;
    private int running;
    private long tasks;
    private long inputBytes;
    private long restoredBytes;

    InputWindow(@Nullable ReportUpdater reportUpdater) {
        this.reportUpdater = reportUpdater;
    }

    /** Adds a span whose tasks have yet to end. */
    void addRunning(Span span, long bytes) {
        span.unended = span.inputs.size();
        running++;
        inputBytes += bytes;
        add(span, bytes);
    }

    /** Adds the span of a task whose result came from a checkpoint. */
    void addRestored(Span span, long bytes) {
        span.restored = true;
        restoredBytes += bytes;
        add(span, bytes);
    }

    /** Notes that these tasks, which are all in one span, have ended. */
    void ended(long first, int count) {
        if (!delayed.isEmpty() && delayed.remove(first)) {
            return;
        }
        Span span = spanOf(first);
        span.unended -= count;
        running -= span.unended == 0 ? 1 : 0;
    }

    /** Notes that a task is waiting to be retried. It stops counting as running, so its worker gets other inputs. */
    void delayed(long index) {
        if (!delayed.contains(index)) {
            ended(index, 1);
            delayed.add(index);
        }
    }

    /** Notes that these tasks' results have been delivered, and drops their span once all of its results have. */
    void used(long first, int count) {
        Span span = spanOf(first);
        span.unused -= count;
        if (span.unused == 0) {
            spans.remove(span.first);
            latest = null;
            if (reportUpdater != null) {
                reportUpdater.report.used(span.first);
            }
            tasks -= span.inputs.size();
            restoredBytes -= span.restored ? span.bytes : 0;
            inputBytes -= span.restored ? 0 : span.bytes;
        }
    }

    @Nullable
    Object inputAt(long index) {
        Span span = spanOf(index);
        return span.inputs.get((int) (index - span.first));
    }

    int spans() {
        return spans.size();
    }

    /** Returns how many spans have tasks that have not ended. */
    int running() {
        return running;
    }

    long tasks() {
        return tasks;
    }

    long inputBytes() {
        return inputBytes;
    }

    long restoredBytes() {
        return restoredBytes;
    }

    private void add(Span span, long bytes) {
        span.unused = span.inputs.size();
        span.bytes = bytes;
        tasks += span.unused;
        spans.put(span.first, span);
        if (reportUpdater != null) {
            reportUpdater.report.offered(span.first, span.shown);
        }
    }

    private Span spanOf(long index) {
        if (latest == null || index < latest.first || index - latest.first >= latest.inputs.size()) {
            latest = spans.floorEntry(index).getValue();
        }
        return latest;
    }
}
