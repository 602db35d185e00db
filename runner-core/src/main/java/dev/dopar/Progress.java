package dev.dopar;

import dev.dopar.internal.job.delivery.ProgressSnapshot;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/** A snapshot of a job's progress. Immutable. */
public final class Progress {
    private final ProgressSnapshot figures;

    Progress(ProgressSnapshot snapshot) {
        this.figures = snapshot;
    }

    /** {@return how many tasks have ended, failed ones and those found in a checkpoint included} */
    public long done() {
        return figures.done();
    }

    /** {@return how many tasks have failed and will not be retried} */
    public long failed() {
        return figures.failed();
    }

    /** {@return the number of inputs: known at once for a collection or a sized stream, else when all are read} */
    public OptionalLong total() {
        return figures.total() < 0 ? OptionalLong.empty() : OptionalLong.of(figures.total());
    }

    /** {@return the time since the job started} */
    public Duration elapsed() {
        return figures.elapsed();
    }

    /** {@return tasks run per second, since the job started} */
    public double rate() {
        return figures.rate();
    }

    /** {@return the time left at that rate, once the total is known and a task has run} */
    public Optional<Duration> remaining() {
        return figures.remaining();
    }

    /** {@return the figures on one line, as {@link Job#progress()} prints them} */
    @Override
    public String toString() {
        return figures.line();
    }
}
