package dev.dopar;

import dev.dopar.internal.logging.Slf4jAdapter;
import dev.dopar.internal.logging.TaskOutputLine;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;

/** One call of a logger, or one line of a standard stream, from a task. Immutable. */
public final class LogEntry {
    /** Where an entry was written. */
    public enum Source {
        /** SLF4J, Log4j, java.util.logging, or what writes to one of them. */
        LOGGER,
        /** {@code System.out}, or the process's own stdout. */
        STDOUT,
        /** {@code System.err}, or the process's own stderr. */
        STDERR
    }

    private final TaskOutputLine line;

    LogEntry(TaskOutputLine line) {
        this.line = line;
    }

    /** {@return the task's index; -1 for a warning of dopar's own, or for what a thread wrote between tasks} */
    public long task() {
        return line.task();
    }

    /** {@return the attempt, from 1} */
    public int attempt() {
        return line.attempt();
    }

    /** {@return when it was written} */
    public Instant time() {
        return line.logged().instant();
    }

    /** {@return the level; INFO for a standard stream} */
    public Level level() {
        return line.logged().slf4jLevel();
    }

    /** {@return the logger's name, or "stdout" or "stderr"} */
    public String logger() {
        return source() == Source.LOGGER
                ? line.logged().logger()
                : source().name().toLowerCase(Locale.ROOT);
    }

    /** {@return the formatted message, or the line without its terminator} */
    public String message() {
        return line.logged().text();
    }

    /** {@return the worker's number, from 1; a replacement has a new one, and the calling thread is 0} */
    public int worker() {
        return line.worker();
    }

    /** {@return the name of the thread that wrote it} */
    public String thread() {
        return line.logged().thread();
    }

    /** {@return the thread's MDC at the time} */
    public Map<String, String> mdc() {
        return line.logged().details().mdc();
    }

    /** {@return the markers} */
    public List<Marker> markers() {
        return Collections.unmodifiableList(line.logged().details().markers());
    }

    /** {@return the key-value pairs; a value that is not an Integer, Long, Double or Boolean is given as text} */
    public List<KeyValuePair> keyValuePairs() {
        return Slf4jAdapter.keyValuePairs(line.logged());
    }

    /** {@return the exception that was logged, or null} */
    public @Nullable Throwable throwable() {
        return line.thrown();
    }

    /** {@return where it was written} */
    public Source source() {
        return switch (line.logged().via()) {
            case STDOUT -> Source.STDOUT;
            case STDERR -> Source.STDERR;
            case SLF4J, JUL, LOG4J2, LOG4J1 -> Source.LOGGER;
        };
    }

    @Override
    public String toString() {
        return (task() == TaskOutputLine.NO_TASK ? "" : "[task " + task() + "] ")
                + line.logged().summary();
    }
}
