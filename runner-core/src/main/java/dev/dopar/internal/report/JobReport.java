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
 * One job's page. A thread of its own writes the file again every second or so, each time whole and under its name at
 * once, and an open page loads it again to stay current. So the page goes on while the calling thread is blocked, and one
 * that has stopped changing shows that the program is gone. Thread-safe.
 */
public final class JobReport {
    private static final String DATA = "@DATA@";
    private static final long LEAST_MILLIS = 1000;

    /** A large page is written less often, to spare the disk. */
    private static final int BYTES_PER_MILLI = 400;

    /** The final count of a job whose rows may have ended and still have been skipped. */
    public record Totals(long ok, long skipped, long restored, FailureGroups causes) {}

    private final AtomicOutputFile file;
    private final Path path;
    private final ReportLabels heading;
    private final JobStatistics figures = new JobStatistics(this::labelOf);
    private final ReportRowStore rows;
    private final ConcurrentSkipListMap<Long, List<@Nullable Object>> inputs = new ConcurrentSkipListMap<>();
    private final CountDownLatch finished = new CountDownLatch(1);
    private final AtomicBoolean warned = new AtomicBoolean();
    private @Nullable String shipment;
    private long intervalMillis = LEAST_MILLIS;

    /** The job's time counts from here. Throws if the file could not be written. */
    public JobReport(Path path, ReportLabels heading) throws IOException {
        this.file = new AtomicOutputFile(path);
        this.path = path;
        this.heading = heading;
        this.rows = new ReportRowStore(heading.maxRows());
    }

    /** Starts writing. {@code sent} is what {@code explain()} says. */
    public synchronized void begin(int workers, AttemptPolicy policy, boolean isChecked, String sent) {
        figures.begin(workers, policy, isChecked);
        shipment = sent;
        // A pipe can take only one page.
        if (!file.isSpecial()) {
            DaemonThreads.start("report", this::writeUntilFinished);
        }
    }

    public CallingThreadClock callerClock() {
        return figures.spent.caller;
    }

    /** Consecutive inputs, as the {@link ReportLabels}'s label takes them, until they are {@link #used}. */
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

    /** The number of tasks, or -1 while that is not known. */
    public void expect(long total) {
        figures.expect(total);
    }

    /** It does not block, and runs none of the user's code. */
    public void accept(JobEvent event) {
        figures.accept(event);
    }

    public void failAfterAll(long index, TaskFailure failure) {
        figures.failAfterAll(index, failure);
    }

    public void restored() {
        figures.restored();
    }

    public void warn(String text) {
        figures.warn(text);
    }

    /** Calling thread only. */
    public void add(ReportRow row) {
        ReportRow.Attempt attempt = row.attempt();
        boolean failed = row.status() == ReportRow.Status.FAILED;
        if (attempt != null && !attempt.restored()) {
            figures.timeRow(attempt.nanos(), failed);
        }
        if (rows.admits(row) && finished.getCount() > 0) {
            ReportRow.Texts texts = row.texts().get();
            try {
                rows.add(
                        row,
                        texts,
                        failed ? figures.idOf(texts.error()) : 0,
                        attempt == null ? 0 : figures.slotOf(attempt.worker()),
                        attempt == null ? 0 : attempt.started() - figures.origin);
            } catch (IOException e) {
                complain(e);
            }
        }
    }

    public void settle(Totals totals) {
        figures.settle(totals);
    }

    /** Writes the last page, unless it has been or the job never began. {@code why} is "" if the job ran to its end. */
    public synchronized void finish(String why) {
        if (finished.getCount() > 0 && shipment != null) {
            finished.countDown();
            write(why.isEmpty() ? "finished" : "stopped", why);
            try {
                rows.close();
            } catch (IOException e) {
                complain(e);
            }
        }
    }

    private String labelOf(long index) {
        return heading.label().apply(index, inputAt(index));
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
        Map<String, Object> facts = figures.describe(running);
        facts.putAll(Map.of(
                "title",
                heading.title(),
                "noun",
                heading.noun(),
                "columns",
                heading.columns().stream().limit(ReportRowStore.MAX_COLUMNS + 1).toList(),
                "state",
                state,
                "why",
                why,
                "shipment",
                String.valueOf(shipment),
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
            complain(e);
        }
    }

    /** A night's work is worth more than its report. */
    private void complain(IOException problem) {
        if (warned.compareAndSet(false, true)) {
            OutputReplay.warn("Cannot write the report " + path + ": " + problem
                    + ". The job goes on, and the page may be out of date.");
        }
    }
}
