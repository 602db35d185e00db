package dev.dopar.internal.logging;

import java.util.Collection;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One of the program's logging libraries. */
public interface LoggingAdapter {
    /** The lowest level that the logger takes, in the numbers of {@link OutputRecord#level()}. */
    int threshold(String logger);

    /** Whether a filter may take an entry whatever its level, so that workers must record all. */
    default boolean mayTakeAnyLevel() {
        return false;
    }

    /** False only if the place of a call to this logger is known not to be printed. */
    boolean printsCaller(String logger);

    /** The calling thread's diagnostic context, which the plain loop's entries would carry. */
    Map<String, String> context();

    /** The names of the loggers that have settings of their own, beside the root. */
    Collection<String> configuredLoggers();

    /** Takes an entry of its own API, or of SLF4J. */
    void replay(OutputRecord logged, @Nullable Throwable thrown);

    /**
     * Holds back the entries of threads for which {@code capture} gives a sink.
     *
     * @return what ends that
     */
    Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture);
}
