package dev.dopar;

import dev.dopar.internal.job.loop.EndedTask;
import dev.dopar.internal.util.Text;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one task ended: its result or error, its timing and its output. Immutable.
 *
 * @param <T> the input
 * @param <R> the result
 */
public final class Outcome<T extends @Nullable Object, R extends @Nullable Object> {
    private final EndedTask ended;

    Outcome(EndedTask ended) {
        this.ended = ended;
    }

    /** {@return the input's position, from 0} */
    public long index() {
        return ended.task().index();
    }

    /** {@return the input itself, not a copy} */
    @SuppressWarnings({"unchecked", "NullAway"}) // null is an input
    public T input() {
        return (T) ended.input();
    }

    /** {@return whether the task succeeded} */
    public boolean ok() {
        return ended.error() == null;
    }

    /**
     * {@return the result}
     *
     * @throws TaskException the task's error, if it failed
     */
    @SuppressWarnings({"unchecked", "NullAway"}) // null is a result
    public R value() {
        TaskException error = error();
        if (error != null) {
            throw error;
        }
        return (R) ended.task().value();
    }

    /** {@return why the last attempt failed, or null if the task succeeded} */
    public @Nullable TaskException error() {
        return (TaskException) ended.error();
    }

    /** {@return how many attempts were made, from 1} */
    public int attempts() {
        return ended.task().attempt().number();
    }

    /** {@return when the last attempt began} */
    public Instant started() {
        return Instant.ofEpochSecond(0, ended.task().attempt().started());
    }

    /** {@return how long the last attempt ran} */
    public Duration elapsed() {
        return Duration.ofNanos(ended.task().attempt().nanos());
    }

    /** {@return the worker of the last attempt, as {@link LogEntry#worker()} numbers them} */
    public int worker() {
        return ended.task().attempt().worker();
    }

    /** {@return the output of all attempts, up to its last 10,000 entries or 2 million characters} */
    public List<LogEntry> logs() {
        return ended.task().logs().stream().map(LogEntry::new).toList();
    }

    /** {@return those of the {@link #logs()} that were logged at WARN or above} */
    public List<LogEntry> warnings() {
        return ended.task().logs().stream()
                .filter(line -> line.logged().isWarning())
                .map(LogEntry::new)
                .toList();
    }

    @Override
    public String toString() {
        TaskException error = error();
        return "Task " + index() + " (input " + Text.value(ended.input()) + "): "
                + (error == null ? Text.value(ended.task().value()) : error.summary());
    }

    boolean isRestored() {
        return ended.task().restored();
    }
}
