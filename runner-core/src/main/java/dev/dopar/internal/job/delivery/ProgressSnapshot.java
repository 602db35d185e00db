package dev.dopar.internal.job.delivery;

import dev.dopar.internal.util.Text;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;

/**
 * A job's progress at one moment. The API's {@code Progress} wraps it, and the progress bar shows it.
 *
 * @param done tasks that have ended, in whatever way
 * @param restored those among them that came from a checkpoint
 * @param total the number of tasks, or -1 while it is not known
 */
public record ProgressSnapshot(long done, long failed, long restored, long total, Duration elapsed) {
    private static final int BAR_WIDTH = 24;

    /** Returns the number of tasks run per second, not counting restored ones. */
    public double rate() {
        return elapsed.isZero() ? 0 : (double) (done - restored) * 1e9 / (double) elapsed.toNanos();
    }

    public Optional<Duration> remaining() {
        if (total >= 0 && done >= total) {
            return Optional.of(Duration.ZERO);
        }
        return total < 0 || rate() == 0
                ? Optional.empty()
                : Optional.of(Duration.ofMillis((long) ((double) (total - done) * 1000 / rate())));
    }

    public String line() {
        String count = total < 0
                ? Text.number(done) + " done"
                : Text.number(done) + "/" + Text.number(total) + " (" + (total == 0 ? 100 : done * 100 / total) + "%)";
        String time = done == total
                ? ", took " + Text.duration(elapsed)
                : remaining()
                        .map(left -> ", " + Text.duration(Duration.ofSeconds(left.toSeconds() + 1)) + " left")
                        .orElse("");
        return count
                + (failed == 0 ? "" : ", " + Text.number(failed) + " failed")
                + String.format(Locale.ROOT, rate() < 100 ? ", %.1f/s" : ", %,.0f/s", rate())
                + time;
    }

    public String bar() {
        int filled = total <= 0 ? 0 : (int) Math.min(BAR_WIDTH, done * BAR_WIDTH / total);
        return total < 0 ? line() : "[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + line();
    }
}
