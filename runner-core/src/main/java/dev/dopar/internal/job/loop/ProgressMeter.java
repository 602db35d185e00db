package dev.dopar.internal.job.loop;

import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.ProgressSnapshot;
import dev.dopar.internal.logging.StatusLine;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Counts ended tasks, and periodically updates the progress bar and the listener. Calling thread only. */
final class ProgressMeter {
    static final long INTERVAL_NANOS = 100_000_000;

    private static final long FIRST_PLAIN_LINE_NANOS = 2_000_000_000L;
    private static final long LONGEST_PLAIN_GAP_NANOS = 60_000_000_000L;

    private final boolean prints;
    private final @Nullable Consumer<ProgressSnapshot> listener;
    private final @Nullable StatusLine statusLine;
    private final long start = System.nanoTime();
    private long nextUpdate;
    private long nextPlainLine = FIRST_PLAIN_LINE_NANOS;
    private long done;
    private long failed;
    private long restored;

    ProgressMeter(JobOptions options) {
        prints = options.progressBar;
        listener = options.progressListener;
        statusLine = prints ? StatusLine.tryOpen() : null;
    }

    private boolean isEnabled() {
        return prints || listener != null;
    }

    void ended(int count, boolean inFailure) {
        done += count;
        failed += inFailure ? count : 0;
    }

    void restored() {
        done++;
        restored++;
    }

    void update(long total) {
        long elapsed = isEnabled() ? System.nanoTime() - start : -1;
        if (elapsed < nextUpdate) {
            return;
        }
        nextUpdate = elapsed + INTERVAL_NANOS;
        ProgressSnapshot snapshot = notifyListener(total);
        if (statusLine != null) {
            statusLine.draw(snapshot.bar());
        } else if (prints && elapsed >= nextPlainLine) {
            nextPlainLine = elapsed + Math.min(elapsed, LONGEST_PLAIN_GAP_NANOS);
            System.err.println("Progress: " + snapshot.line());
        }
    }

    /** Reports the final progress, however the job ended. */
    void finish(long total) {
        close();
        if (isEnabled()) {
            ProgressSnapshot snapshot = notifyListener(total);
            if (prints) {
                System.err.println(statusLine == null ? "Progress: " + snapshot.line() : snapshot.bar());
            }
        }
    }

    /** Removes the progress bar. Any thread may call this. */
    void close() {
        if (statusLine != null) {
            statusLine.close();
        }
    }

    private ProgressSnapshot notifyListener(long total) {
        ProgressSnapshot snapshot =
                new ProgressSnapshot(done, failed, restored, total, Duration.ofNanos(System.nanoTime() - start));
        if (listener != null) {
            listener.accept(snapshot);
        }
        return snapshot;
    }
}
