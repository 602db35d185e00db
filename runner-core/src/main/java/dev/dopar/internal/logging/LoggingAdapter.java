package dev.dopar.internal.logging;

import java.util.Collection;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Access to one of the program's logging libraries: reads its settings, and replays or captures its records. */
public interface LoggingAdapter {
    /** Returns the logger's lowest enabled level, on the scale of {@link OutputRecord#level()}. */
    int threshold(String logger);

    /** Returns whether a filter may accept a record below the logger's level, so that workers must record all. */
    default boolean mayTakeAnyLevel() {
        return false;
    }

    /** Returns false only if it is known that this logger's output leaves out the caller's location. */
    boolean printsCaller(String logger);

    /** Returns the current thread's diagnostic context (MDC), which the plain loop's records would carry. */
    Map<String, String> context();

    /** Returns the names of the loggers, apart from the root, that have settings of their own. */
    Collection<String> configuredLoggers();

    /** Logs a record that was made through this library's own API or through SLF4J. */
    void replay(OutputRecord record, @Nullable Throwable thrown);

    /**
     * Captures, in place of printing, what is logged by the threads for which {@code capture} is not null.
     *
     * @return an action that ends the capture
     */
    Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture);
}
