package dev.dopar.internal.report;

import dev.dopar.internal.logging.LineAssembler;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ByteInput;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tracks what the worker in each slot is doing, for the report. Times are nanoseconds since the report began. */
final class SlotActivity {
    /** A task is slow if it has run longer than this, and {@link #SLOW_FACTOR} times as long as is usual. */
    private static final long SLOW_NANOS = 1_000_000_000;

    private static final int SLOW_FACTOR = 4;
    private static final int SLOW_KEPT = 20;
    private static final int KNOWN_WORKERS = 8192;
    private static final int MAX_OUTPUT_EVENTS = 4;
    private static final int MAX_OUTPUT_EVENT_BYTES = 1 << 18;
    private static final int OUTPUT_LINES = 3;

    /** A sample of a running task, with its input as the page shows it. */
    private record Sample(JobEvent.Running task, String input, long at) {}

    private static final class Slot {
        final Deque<JobEvent.Printed> output = new ArrayDeque<>();
        int worker;
        int restarts;
        long lastEnd;
        boolean running;

        @Nullable
        Sample sample;
    }

    private final Map<Integer, Slot> slots = new TreeMap<>();
    private final Map<Integer, Integer> slotsByWorker = new LinkedHashMap<>();
    private final Map<Long, Sample> slow = new HashMap<>();

    /** Notes a new worker. Returns how long its slot has been without one, or 0 if it is not a replacement. */
    long join(JobEvent.Joined joined, long now) {
        slotsByWorker.put(joined.worker(), joined.slot());
        if (slotsByWorker.size() > KNOWN_WORKERS) {
            // Forget the oldest worker that has been replaced.
            slotsByWorker.entrySet().stream()
                    .filter(known -> slot(known.getKey()).worker != known.getKey())
                    .findFirst()
                    .ifPresent(known -> slotsByWorker.remove(known.getKey()));
        }
        boolean replaces = slots.containsKey(joined.slot());
        Slot slot = slot(joined.worker());
        slot.worker = joined.worker();
        slot.restarts += replaces ? 1 : 0;
        slot.running = false;
        return replaces ? Math.max(0, now - joined.loadNanos() - slot.lastEnd) : 0;
    }

    /** Returns a worker's slot, or 0 for a worker that died before it joined. */
    int slotOf(int worker) {
        return slotsByWorker.getOrDefault(worker, 0);
    }

    int count() {
        return slots.size();
    }

    void addSample(JobEvent.Running task, String input, long now, DurationHistogram usual) {
        Slot slot = slot(task.worker());
        slot.sample = new Sample(task, input, now);
        slot.running = true;
        if (isSlow(task, task.ageNanos(), usual) && !task.stack().isEmpty()) {
            slow.put(task.index(), slot.sample);
            if (slow.size() > SLOW_KEPT) {
                slow.remove(slowest().get(SLOW_KEPT).task().index());
            }
        }
    }

    void printed(JobEvent.Printed printed) {
        Deque<JobEvent.Printed> output = slot(printed.worker()).output;
        output.removeIf(earlier -> earlier.index() != printed.index());
        if (printed.body().length < MAX_OUTPUT_EVENT_BYTES) {
            // Copy the bytes, since Kryo changes them in place while it reads, and the calling thread reads them too.
            output.add(new JobEvent.Printed(
                    0, printed.index(), 0, 0, printed.body().clone()));
        }
        if (output.size() > MAX_OUTPUT_EVENTS) {
            output.remove();
        }
    }

    void ended(int worker, long first, int count, long now) {
        if (slotsByWorker.containsKey(worker)) {
            Slot slot = slot(worker);
            slot.lastEnd = now;
            slot.running &= slot.sample != null
                    && (slot.sample.task().index() < first || slot.sample.task().index() >= first + count);
        }
    }

    /** Returns the total time so far of the tasks that are still running. */
    long runningNanos() {
        return slots.values().stream()
                .mapToLong(slot ->
                        slot.running && slot.sample != null ? slot.sample.task().ageNanos() : 0)
                .sum();
    }

    /** Describes each slot. An ended task is shown until the next sample is due, or short tasks would look idle. */
    List<Object> describe(long now, DurationHistogram usual) {
        List<Object> described = new ArrayList<>();
        slots.forEach((number, slot) -> {
            Map<String, Object> facts = new HashMap<>(Map.of("slot", number, "restarts", slot.restarts));
            Sample sample = slot.sample;
            if (sample != null) {
                facts.put(
                        "memory",
                        Text.bytes(sample.task().memory())
                                + (sample.task().memoryLimit() == 0
                                        ? ""
                                        : " of " + Text.bytes(sample.task().memoryLimit())));
            }
            if (sample != null && (slot.running || now - sample.at() < SLOW_NANOS / 2)) {
                long age = sample.task().ageNanos() + (slot.running ? now - sample.at() : 0);
                facts.putAll(describe(sample, age));
                facts.put("output", lastLines(slot.output, sample.task().index()));
                facts.put(
                        "state",
                        !slot.running
                                ? "busy"
                                : sample.task().waiting()
                                        ? "waiting"
                                        : isSlow(sample.task(), age, usual) ? "slow" : "running");
            }
            described.add(facts);
        });
        return described;
    }

    /** Describes the tasks that still count as slow, given the latest times of the others. */
    List<Map<String, Object>> describeSlow(DurationHistogram usual) {
        return slowest().stream()
                .filter(sample -> isSlow(sample.task(), sample.task().ageNanos(), usual))
                .map(sample -> describe(sample, sample.task().ageNanos()))
                .toList();
    }

    private List<Sample> slowest() {
        return slow.values().stream()
                .sorted(Comparator.comparingLong(sample -> -sample.task().ageNanos()))
                .toList();
    }

    private static Map<String, Object> describe(Sample sample, long age) {
        return Map.of(
                "task",
                sample.input(),
                "age",
                age / 1000,
                "stack",
                sample.task().stack());
    }

    private static boolean isSlow(JobEvent.Running task, long age, DurationHistogram usual) {
        return !task.waiting()
                && age > SLOW_NANOS
                && usual.successes() > 0
                && (double) age > SLOW_FACTOR * usual.percentile90Nanos();
    }

    private static String lastLines(Deque<JobEvent.Printed> output, long index) {
        Deque<OutputRecord> last = new ArrayDeque<>();
        LineAssembler lines = new LineAssembler(
                line -> {
                    last.add(line);
                    if (last.size() > OUTPUT_LINES) {
                        last.remove();
                    }
                },
                true);
        for (JobEvent.Printed printed : output) {
            for (ByteInput in = new ByteInput(printed.body()); printed.index() == index && !in.end(); ) {
                lines.accept(OutputRecordCodec.read(in));
            }
        }
        lines.flush();
        // A progress bar draws itself again after a carriage return.
        return last.stream()
                .map(line ->
                        Text.oneLine(line.summary().substring(line.summary().lastIndexOf('\r') + 1), 300))
                .collect(Collectors.joining("\n"));
    }

    private Slot slot(int worker) {
        return slots.computeIfAbsent(slotOf(worker), number -> new Slot());
    }
}
