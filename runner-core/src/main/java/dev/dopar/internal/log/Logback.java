package dev.dopar.internal.log;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.MessageFormatter;

/** All that touches logback, an optional dependency; loaded only if {@link AppLogging#isLogback()}. */
public final class Logback {
    private static final StackTraceElement[] NO_CALLER = {};

    private Logback() {}

    /** The names of the loggers that have a level of their own. */
    public static List<String> configuredLoggers() {
        return ((LoggerContext) LoggerFactory.getILoggerFactory())
                .getLoggerList().stream()
                        .filter(logger -> logger.getLevel() != null)
                        .map(Logger::getName)
                        .toList();
    }

    /** Keeps the entry's own time, thread and MDC. */
    static void replay(Logger slf4j, Logged logged, @Nullable Throwable thrown) {
        ch.qos.logback.classic.Logger logger = (ch.qos.logback.classic.Logger) slf4j;
        ch.qos.logback.classic.Level level =
                ch.qos.logback.classic.Level.fromLocationAwareLoggerInteger(logged.level());
        List<Marker> markers = logged.details().markers();
        if (!logger.isEnabledFor(markers.isEmpty() ? null : markers.get(0), level)) {
            return;
        }
        LoggingEvent event = new LoggingEvent();
        event.setLoggerContext(logger.getLoggerContext());
        event.setLoggerContextRemoteView(logger.getLoggerContext().getLoggerContextRemoteView());
        event.setLoggerName(logged.logger());
        event.setLevel(level);
        event.setMessage(logged.text());
        event.setInstant(logged.instant());
        event.setThreadName(logged.thread());
        event.setMDCPropertyMap(logged.details().mdc());
        event.setCallerData(NO_CALLER);
        for (Marker marker : markers) {
            event.addMarker(marker);
        }
        if (!logged.details().pairs().isEmpty()) {
            event.setKeyValuePairs(logged.details().pairs());
        }
        if (thrown != null) {
            event.setThrowableProxy(new ThrowableProxy(thrown));
        }
        logger.callAppenders(event);
    }

    /** Diverts the entries of threads for which {@code capture} gives a sink, until the result is run. */
    static Runnable divert(Supplier<@Nullable ThreadCapture> capture) {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        TurboFilter filter = new TurboFilter() {
            @Override
            public FilterReply decide(
                    @Nullable Marker marker,
                    ch.qos.logback.classic.Logger logger,
                    ch.qos.logback.classic.Level level,
                    @Nullable String format,
                    Object @Nullable [] arguments,
                    @Nullable Throwable thrown) {
                ThreadCapture sink = capture.get();
                if (sink == null || format == null || !level.isGreaterOrEqual(logger.getEffectiveLevel())) {
                    return FilterReply.NEUTRAL;
                }
                FormattingTuple message = MessageFormatter.arrayFormat(format, arguments);
                sink.accept(Logged.call(
                        Logged.Via.SLF4J,
                        logger.getName(),
                        ch.qos.logback.classic.Level.toLocationAwareLoggerInteger(level),
                        message.getMessage(),
                        sink.details(marker, thrown == null ? message.getThrowable() : thrown)));
                return FilterReply.DENY;
            }
        };
        filter.start();
        context.addTurboFilter(filter);
        return () -> context.getTurboFilterList().remove(filter);
    }
}
