package dev.dopar.internal.report;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.FailureGroups;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

/** Gathers everything that a report shows, except its table, from a job's events as they arrive. Thread-safe. */
final class JobStatistics {
    private static final int MAX_WARNINGS = 50;
    private static final int MAX_WARNING = 4000;

    /** The most time that counts as restarting a worker. Any more before its first task counts as idle time. */
    private static final long MAX_RESTART_NANOS = 1_000_000_000;

    final TimeBreakdown spent = new TimeBreakdown();
    final long origin = OutputRecord.now();

    private final long start = System.nanoTime();
    private final LongFunction<String> label;
    private final Timeline timeline = new Timeline();
    private final SlotActivity workers = new SlotActivity();
    private final List<String> warnings = new ArrayList<>();

    /** The mean times of batches of results. Exact times come with the rows, which may lag far behind. */
    private final DurationHistogram ofArrivals = new DurationHistogram();

    private final DurationHistogram ofRows = new DurationHistogram();
    private final FailureGroups retried = new FailureGroups();
    private FailureGroups causes = new FailureGroups();
    private int initialWorkers = 1;
    private long total = -1;
    private long ok;
    private long skipped;
    private long restored;
    private boolean delaysRetries;

    JobStatistics(LongFunction<String> label) {
        this.label = label;
    }

    synchronized void begin(int workerCount, AttemptPolicy policy, boolean isChecked) {
        initialWorkers = workerCount;
        spent.preparingNanos = now();
        spent.isPaced = policy.limitsRate() || isChecked;
        delaysRetries = policy.firstDelayNanos() > 0;
    }

    synchronized void accept(JobEvent event) {
        if (event instanceof JobEvent.Results results) {
            JobEvent.Times times = results.times();
            ok += results.count();
            spent.taskNanos += times.taskNanos();
            ofArrivals.add(times.taskNanos() / results.count(), results.count(), false);
            long end = addBusyTime(results.worker(), times.ended(), times.busyNanos(), false);
            timeline.ended(Math.max(0, end - times.busyNanos()), end, results.count());
            workers.ended(results.worker(), results.first(), results.count(), end);
        } else if (event instanceof JobEvent.Failed failed) {
            addFailure(failed.index(), failed.failure());
            ofArrivals.add(failed.nanos(), failed.nanos() == 0 ? 0 : 1, true);
            long end = endAttempt(failed);
            timeline.ended(end, end, 1);
        } else if (event instanceof JobEvent.Retried again) {
            retried.add(
                    again.attempt().failure().summary(),
                    label.apply(again.attempt().index()));
            spent.isPaced |= delaysRetries;
            endAttempt(again.attempt());
        } else if (event instanceof JobEvent.Printed printed && printed.index() >= 0) {
            workers.printed(printed);
        } else if (event instanceof JobEvent.Running task) {
            workers.addSample(task, label.apply(task.index()), now(), ofArrivals);
        } else if (event instanceof JobEvent.Joined joined) {
            spent.loadingNanos += joined.loadNanos() + Math.min(MAX_RESTART_NANOS, workers.join(joined, now()));
        }
    }

    /** Counts as failed a task that arrived as a success, but whose result could not be decoded. */
    synchronized void failAfterAll(long index, TaskFailure failure) {
        ok--;
        addFailure(index, failure);
    }

    synchronized void restored() {
        ok++;
        restored++;
    }

    synchronized void setTaskCount(long tasks) {
        total = tasks;
    }

    synchronized void warn(String text) {
        if (warnings.size() < MAX_WARNINGS) {
            warnings.add(text.substring(0, Math.min(text.length(), MAX_WARNING)));
        }
    }

    synchronized void timeRow(long nanos, boolean failed) {
        ofRows.add(nanos, 1, failed);
    }

    synchronized int slotOf(int worker) {
        return workers.slotOf(worker);
    }

    synchronized int idOf(String cause) {
        return causes.idOf(cause);
    }

    synchronized void setTotals(JobReport.Totals totals) {
        ok = totals.ok();
        skipped = totals.skipped();
        restored = totals.restored();
        causes = totals.causes();
        total = ok + skipped + causes.count();
    }

    synchronized Map<String, Object> describe(boolean running) {
        long now = now();
        long done = ok + causes.count();
        Map<String, Object> facts = new HashMap<>(Map.of(
                "total",
                total,
                "ok",
                ok,
                "failed",
                causes.count(),
                "skipped",
                skipped,
                "restored",
                restored,
                "retried",
                retried.count(),
                "started",
                origin / 1_000_000,
                "elapsed",
                now / 1000,
                "preparing",
                spent.preparingNanos / 1000));
        facts.put("causes", describe(causes));
        facts.put("retriedCauses", describe(retried));
        facts.put("timeline", timeline.describe(now));
        facts.put("durations", (ofRows.successes() * 10 > ofArrivals.successes() * 9 ? ofRows : ofArrivals).describe());
        facts.put("workers", running ? workers.describe(now, ofArrivals) : List.of());
        facts.put("slow", workers.describeSlow(ofArrivals));
        facts.put(
                "spent",
                spent.describe(
                        now, Math.max(initialWorkers, workers.count()), done - restored, workers.runningNanos()));
        facts.put("warnings", List.copyOf(warnings));
        return facts;
    }

    private static List<Map<String, Object>> describe(FailureGroups all) {
        return all.groups().stream()
                .map(group -> Map.<String, Object>of(
                        "id", group.id(), "count", group.count(), "cause", group.cause(), "samples", group.samples()))
                .toList();
    }

    private void addFailure(long index, TaskFailure failure) {
        causes.add(failure.summary(), label.apply(index));
    }

    private long endAttempt(JobEvent.Failed failed) {
        if (failed.nanos() == 0) {
            return now();
        }
        spent.taskNanos += failed.nanos();
        long end = addBusyTime(failed.worker(), failed.started() + failed.nanos(), failed.nanos(), true);
        workers.ended(failed.worker(), failed.index(), 1, end);
        return end;
    }

    /** Records a worker's busy time, and returns its end on the report's clock. A remote clock may be wrong. */
    private long addBusyTime(int worker, long endedSinceEpoch, long nanos, boolean failed) {
        long end = Math.max(0, now() - Math.max(0, OutputRecord.now() - endedSinceEpoch));
        spent.busyNanos += nanos;
        timeline.busy(workers.slotOf(worker), Math.max(0, end - Math.max(0, nanos)), end, failed);
        return end;
    }

    private long now() {
        return System.nanoTime() - start;
    }
}
