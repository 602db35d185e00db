package dev.dopar.internal.logging;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.classic.turbo.MatchingFilter;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.Encoder;
import ch.qos.logback.core.spi.AppenderAttachable;
import ch.qos.logback.core.spi.FilterReply;
import dev.dopar.internal.bytecode.ClassOrigin;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.MessageFormatter;

/** The adapter for logback 1.2 and later. This optional dependency is used nowhere else, so it may be absent. */
final class LogbackAdapter implements LoggingAdapter {
    static final LogbackAdapter INSTANCE = new LogbackAdapter();

    private static final StackTraceElement[] NO_CALLER = {};

    /** Null from logback 1.3, whose events have a list of markers, key-value pairs and a finer timestamp. */
    private final @Nullable Method setMarker = findSetMarker();

    private final Map<Encoder<ILoggingEvent>, Boolean> asksForCaller = Collections.synchronizedMap(new WeakHashMap<>());

    private LogbackAdapter() {}

    @Override
    public int threshold(String name) {
        return Slf4jAdapter.INSTANCE.threshold(name);
    }

    @Override
    public boolean mayTakeAnyLevel() {
        for (TurboFilter filter : loggers().getTurboFilterList()) {
            if (!ClassOrigin.isDopar(filter.getClass()) && mayAccept(filter)) {
                return true;
            }
        }
        return false;
    }

    private static boolean mayAccept(TurboFilter filter) {
        if (!(filter instanceof MatchingFilter)) {
            return !filter.getClass().getName().matches(".*\\.(DuplicateMessage|ReconfigureOnChange)Filter");
        }
        try {
            for (String name : List.of("onMatch", "onMismatch")) {
                Field reply = MatchingFilter.class.getDeclaredField(name);
                if (!reply.trySetAccessible() || reply.get(filter) == FilterReply.ACCEPT) {
                    return true;
                }
            }
            return false;
        } catch (ReflectiveOperationException e) {
            return true;
        }
    }

    @Override
    public boolean printsCaller(String name) {
        Logger logger = loggers().getLogger(name);
        if (anyPrintsCaller(logger, logger)) {
            return true;
        }
        int dot = Math.max(name.lastIndexOf('.'), name.lastIndexOf('$'));
        return logger.isAdditive()
                && !name.equalsIgnoreCase(Logger.ROOT_LOGGER_NAME)
                && printsCaller(dot < 0 ? Logger.ROOT_LOGGER_NAME : name.substring(0, dot));
    }

    @Override
    public Map<String, String> context() {
        return Slf4jAdapter.INSTANCE.context();
    }

    @Override
    public List<String> configuredLoggers() {
        return loggers().getLoggerList().stream()
                .filter(logger -> logger.getLevel() != null
                        || logger.iteratorForAppenders().hasNext())
                .map(Logger::getName)
                .toList();
    }

    /** Logs the record with its original time, thread name, MDC and caller. */
    @Override
    public void replay(OutputRecord record, @Nullable Throwable thrown) {
        if (loggers().getTurboFilterList().isEmpty()) {
            append(record, thrown);
        } else {
            Slf4jAdapter.inContextOf(record, () -> append(record, thrown));
        }
    }

    private void append(OutputRecord record, @Nullable Throwable thrown) {
        Logger logger = loggers().getLogger(record.logger());
        Level level = Level.fromLocationAwareLoggerInteger(record.slf4jLevel().toInt());
        List<Marker> markers = record.details().markers();
        if (!logger.isEnabledFor(markers.isEmpty() ? null : markers.get(0), level)) {
            return;
        }
        StackTraceElement caller = record.details().caller();
        LoggingEvent event = new LoggingEvent(Logger.FQCN, logger, level, record.text(), thrown, null);
        event.setThreadName(record.thread());
        event.setMDCPropertyMap(record.details().mdc());
        event.setCallerData(caller == null ? NO_CALLER : new StackTraceElement[] {caller});
        if (setMarker == null) {
            event.setInstant(record.instant());
            for (Marker marker : markers) {
                event.addMarker(marker);
            }
            if (!record.details().pairs().isEmpty()) {
                event.setKeyValuePairs(Slf4jAdapter.keyValuePairs(record));
            }
        } else {
            event.setTimeStamp(record.instant().toEpochMilli());
            try {
                setMarker.invoke(event, markers.isEmpty() ? null : markers.get(0));
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException("Cannot give a marker to this version of logback", e);
            }
        }
        logger.callAppenders(event);
    }

    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        LoggerContext context = loggers();
        TurboFilter filter = new TurboFilter() {
            @Override
            public FilterReply decide(
                    @Nullable Marker marker,
                    Logger logger,
                    Level level,
                    @Nullable String format,
                    Object @Nullable [] arguments,
                    @Nullable Throwable thrown) {
                ThreadOutputCapture sink = capture.get();
                if (sink == null || format == null || !level.isGreaterOrEqual(logger.getEffectiveLevel())) {
                    return FilterReply.NEUTRAL;
                }
                FormattingTuple message = MessageFormatter.arrayFormat(format, arguments);
                StackTraceElement caller = printsCaller(logger.getName()) ? CallerFrames.of(Logger.FQCN) : null;
                sink.accept(OutputRecord.call(
                        OutputRecord.Via.SLF4J,
                        logger.getName(),
                        Level.toLocationAwareLoggerInteger(level),
                        message.getMessage(),
                        sink.details(context(), thrown == null ? message.getThrowable() : thrown, caller)
                                .marked(marker == null ? List.of() : List.of(marker), List.of())));
                return FilterReply.DENY;
            }
        };
        filter.start();
        context.addTurboFilter(filter);
        return () -> context.getTurboFilterList().remove(filter);
    }

    private boolean anyPrintsCaller(AppenderAttachable<ILoggingEvent> appenders, Logger logger) {
        for (Iterator<Appender<ILoggingEvent>> each = appenders.iteratorForAppenders(); each.hasNext(); ) {
            Appender<ILoggingEvent> appender = each.next();
            boolean prints = !ClassOrigin.isDopar(appender.getClass());
            if (appender instanceof OutputStreamAppender<ILoggingEvent> stream && stream.getEncoder() != null) {
                prints = asksForCaller(stream.getEncoder(), logger);
            } else if (appender instanceof AsyncAppender async) {
                prints = async.isIncludeCallerData() && anyPrintsCaller(async, logger);
            }
            if (prints) {
                return true;
            }
        }
        return false;
    }

    /** Encodes a dummy event to see whether the encoder asks for the caller. This works for any layout. */
    private boolean asksForCaller(Encoder<ILoggingEvent> encoder, Logger logger) {
        Boolean known = asksForCaller.get(encoder);
        if (known == null) {
            AtomicBoolean asked = new AtomicBoolean();
            try {
                encoder.encode(new LoggingEvent(Logger.FQCN, logger, Level.ERROR, "", null, null) {
                    @Override
                    public StackTraceElement[] getCallerData() {
                        asked.set(true);
                        return NO_CALLER;
                    }
                });
            } catch (RuntimeException e) {
                asked.set(true);
            }
            known = asked.get();
            asksForCaller.put(encoder, known);
        }
        return known;
    }

    private static LoggerContext loggers() {
        return (LoggerContext) LoggerFactory.getILoggerFactory();
    }

    private static @Nullable Method findSetMarker() {
        try {
            return LoggingEvent.class.getMethod("setMarker", Marker.class);
        } catch (NoSuchMethodException e) {
            return null;
        }
    }
}
