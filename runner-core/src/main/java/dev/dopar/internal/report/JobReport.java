package dev.dopar.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.AtomicOutputFile;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.FailureGroups;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Writes the HTML report of one job. A background thread replaces the file atomically about once a second, and an open
 * page reloads it to stay current. So the page is updated even while the calling thread is blocked, and a page that has
 * stopped changing shows that the program is gone. Thread-safe.
 */
public final class JobReport {
    private static final String DATA = "@DATA@";
    private static final long LEAST_MILLIS = 1000;

    /** A large page is written less often, to spare the disk. */
    private static final int BYTES_PER_MILLI = 400;

    /** Final counts that replace those from events, for a batch, in which a row may end and still count as skipped. */
    public record Totals(long ok, long skipped, long restored, FailureGroups causes) {}

    private final AtomicOutputFile file;
    private final Path path;
    private final ReportLabels labels;
    private final JobStatistics statistics = new JobStatistics(this::labelOf);
    private final ReportRowStore rows;
    private final ConcurrentSkipListMap<Long, List<@Nullable Object>> inputs = new ConcurrentSkipListMap<>();
    private final CountDownLatch finished = new CountDownLatch(1);
    private final AtomicBoolean warned = new AtomicBoolean();
    private @Nullable String manifestText;
    private long intervalMillis = LEAST_MILLIS;

    /** Creates a report, and starts the job's clock. Throws if the file cannot be written. */
    public JobReport(Path path, ReportLabels labels) throws IOException {
        this.file = new AtomicOutputFile(path);
        this.path = path;
        this.labels = labels;
        this.rows = new ReportRowStore(labels.maxRows());
    }

    /** Starts writing the page. {@code manifest} is the text of {@code explain()}. */
    public synchronized void begin(int workers, AttemptPolicy policy, boolean isChecked, String manifest) {
        statistics.begin(workers, policy, isChecked);
        manifestText = manifest;
        // A pipe can take only one page.
        if (!file.isSpecial()) {
            DaemonThreads.start("report", this::writeUntilFinished);
        }
    }

    public CallingThreadClock callingThreadClock() {
        return statistics.spent.callingThread;
    }

    /** Keeps consecutive inputs, in the form that {@link ReportLabels#label} takes, until they are {@link #used}. */
    public void offered(long first, List<@Nullable Object> kept) {
        inputs.put(first, kept);
    }

    public void used(long first) {
        inputs.remove(first);
    }

    public @Nullable Object inputAt(long index) {
        Map.Entry<Long, List<@Nullable Object>> span = inputs.floorEntry(index);
        return span == null || index - span.getKey() >= span.getValue().size()
                ? null
                : span.getValue().get((int) (index - span.getKey()));
    }

    /** Sets the number of tasks, which is -1 while it is not known. */
    public void setTaskCount(long total) {
        statistics.setTaskCount(total);
    }

    /** Updates the statistics with an event. This neither blocks nor runs any of the user's code. */
    public void accept(JobEvent event) {
        statistics.accept(event);
    }

    public void failAfterAll(long index, TaskFailure failure) {
        statistics.failAfterAll(index, failure);
    }

    public void restored() {
        statistics.restored();
    }

    public void warn(String text) {
        statistics.warn(text);
    }

    /** Adds a row to the table, if the table has room. Calling thread only. */
    public void add(ReportRow row) {
        ReportRow.Attempt attempt = row.attempt();
        boolean failed = row.status() == ReportRow.Status.FAILED;
        if (attempt != null && !attempt.restored()) {
            statistics.timeRow(attempt.nanos(), failed);
        }
        if (rows.admits(row) && finished.getCount() > 0) {
            ReportRow.Texts texts = row.texts().get();
            try {
                rows.add(
                        row,
                        texts,
                        failed ? statistics.idOf(texts.error()) : 0,
                        attempt == null ? 0 : statistics.slotOf(attempt.worker()),
                        attempt == null ? 0 : attempt.started() - statistics.origin);
            } catch (IOException e) {
                warnOfWriteFailure(e);
            }
        }
    }

    public void setTotals(Totals totals) {
        statistics.setTotals(totals);
    }

    /** Writes the final page once, if the job has begun. {@code why} says why it stopped, or is "" if it completed. */
    public synchronized void finish(String why) {
        if (finished.getCount() > 0 && manifestText != null) {
            finished.countDown();
            write(why.isEmpty() ? "finished" : "stopped", why);
            try {
                rows.close();
            } catch (IOException e) {
                warnOfWriteFailure(e);
            }
        }
    }

    private String labelOf(long index) {
        return labels.label().apply(index, inputAt(index));
    }

    private void writeUntilFinished() {
        try {
            long millis;
            do {
                synchronized (this) {
                    if (finished.getCount() > 0) {
                        write("running", "");
                    }
                    millis = intervalMillis;
                }
            } while (!finished.await(millis, TimeUnit.MILLISECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void write(String state, String why) {
        boolean running = finished.getCount() > 0;
        Map<String, Object> facts = statistics.describe(running);
        facts.putAll(Map.of(
                "title",
                labels.title(),
                "noun",
                labels.noun(),
                "columns",
                labels.columns().stream().limit(ReportRowStore.MAX_COLUMNS + 1).toList(),
                "state",
                state,
                "why",
                why,
                "shipment",
                String.valueOf(manifestText),
                "written",
                System.currentTimeMillis(),
                "interval",
                intervalMillis));
        try (file;
                InputStream resource = requireNonNull(JobReport.class.getResourceAsStream("report.html"))) {
            String template = new String(resource.readAllBytes(), UTF_8);
            int data = template.indexOf(DATA);
            OutputStream out = file.open();
            out.write((template.substring(0, data) + "{\"job\":" + ScriptSafeJson.of(facts) + ",").getBytes(UTF_8));
            rows.writeTo(out, !running);
            out.write(("}" + template.substring(data + DATA.length())).getBytes(UTF_8));
            file.commit(false);
            intervalMillis = Math.max(LEAST_MILLIS, path.toFile().length() / BYTES_PER_MILLI);
        } catch (IOException e) {
            warnOfWriteFailure(e);
        }
    }

    /** Warns once and carries on, because a report that cannot be written must not fail a long job. */
    private void warnOfWriteFailure(IOException problem) {
        if (warned.compareAndSet(false, true)) {
            OutputReplay.warn("Cannot write the report " + path + ": " + problem
                    + ". The job goes on, and the page may be out of date.");
        }
    }
}
