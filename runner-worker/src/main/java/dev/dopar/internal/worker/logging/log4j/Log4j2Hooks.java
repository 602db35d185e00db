package dev.dopar.internal.worker.logging.log4j;

import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.logging.log4j.Log4j2Events;
import dev.dopar.internal.worker.logging.OutputCapture;
import dev.dopar.internal.worker.logging.WorkerLogLevels;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.Marker;
import org.apache.logging.log4j.ThreadContext;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.impl.Log4jProvider;
import org.apache.logging.log4j.core.selector.ClassLoaderContextSelector;
import org.apache.logging.log4j.core.selector.ContextSelector;
import org.apache.logging.log4j.message.Message;
import org.apache.logging.log4j.spi.ThreadContextMap;
import org.jspecify.annotations.Nullable;

/** The hooks patched into Log4j 2 on a worker. Each replaces the method of its name in Log4j's implementation. */
public final class Log4j2Hooks {
    private Log4j2Hooks() {}

    public static boolean isEnabled(Logger logger, @Nullable Level level) {
        return level != null && -level.intLevel() >= WorkerLogLevels.current().threshold(Via.LOG4J2, logger.getName());
    }

    public static Level getLevel(Logger logger) {
        int threshold = WorkerLogLevels.current().threshold(Via.LOG4J2, logger.getName());
        return Arrays.stream(Level.values())
                .filter(level -> -level.intLevel() >= threshold)
                .max(Comparator.comparingInt(Level::intLevel))
                .orElse(Level.OFF);
    }

    public static void logMessage(
            Logger logger,
            String boundary,
            Level level,
            @Nullable Marker marker,
            @Nullable Message message,
            @Nullable Throwable thrown) {
        log(logger, level, marker, boundary, null, message, thrown);
    }

    public static void log(
            Logger logger,
            Level level,
            @Nullable Marker marker,
            String boundary,
            @Nullable StackTraceElement given,
            @Nullable Message message,
            @Nullable Throwable thrown) {
        StackTraceElement caller =
                given == null ? WorkerLogLevels.current().caller(Via.LOG4J2, logger.getName(), boundary) : given;
        OutputCapture.record(Log4j2Events.toOutputRecord(
                logger.getName(),
                level,
                marker,
                message == null ? "" : message.getFormattedMessage(),
                List.copyOf(ThreadContext.getImmutableStack().asList()),
                OutputCapture.details(thrown, caller)));
    }

    /** Returns a synchronous selector, since an asynchronous logger's entries would outlive their task. */
    public static ContextSelector createContextSelector() {
        return new ClassLoaderContextSelector();
    }

    public static ThreadContextMap getThreadContextMapInstance(Log4jProvider provider) {
        return Log4j2ContextMap.createThreadContextMap();
    }
}
