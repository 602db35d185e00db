package dev.dopar.internal.logging.log4j;

import dev.dopar.internal.logging.Log4jLibraries;
import dev.dopar.internal.logging.LoggingAdapter;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.ProgramLogging;
import dev.dopar.internal.logging.ThreadOutputCapture;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Marker;
import org.apache.logging.log4j.ThreadContext;
import org.apache.logging.log4j.core.Filter;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.config.LoggerConfig;
import org.apache.logging.log4j.core.filter.AbstractFilter;
import org.apache.logging.log4j.core.filter.CompositeFilter;
import org.apache.logging.log4j.message.Message;
import org.apache.logging.log4j.message.SimpleMessage;
import org.apache.logging.log4j.message.TimestampMessage;
import org.apache.logging.log4j.spi.ExtendedLogger;
import org.jspecify.annotations.Nullable;

/** The adapter for Log4j 2.13 and later. It replays through a logger, so that asynchronous loggers keep their order. */
public final class Log4j2Adapter implements LoggingAdapter {
    @Override
    public int threshold(String name) {
        return -loggers().getLogger(name).getLevel().intLevel();
    }

    @Override
    public boolean mayTakeAnyLevel() {
        return loggers() instanceof LoggerContext context
                && mayAccept(context.getConfiguration().getFilter());
    }

    private static boolean mayAccept(@Nullable Filter filter) {
        if (filter instanceof CompositeFilter all) {
            return Arrays.stream(all.getFiltersArray()).anyMatch(Log4j2Adapter::mayAccept);
        }
        return filter != null
                && (filter.getOnMatch() == Filter.Result.ACCEPT || filter.getOnMismatch() == Filter.Result.ACCEPT);
    }

    @Override
    public boolean printsCaller(String name) {
        return loggers().getLogger(name) instanceof Logger logger
                && logger.get().requiresLocation();
    }

    @Override
    public Map<String, String> context() {
        return ThreadContext.getImmutableContext();
    }

    @Override
    public Collection<String> configuredLoggers() {
        return loggers() instanceof LoggerContext context
                ? List.copyOf(context.getConfiguration().getLoggers().keySet())
                : List.of();
    }

    @Override
    public void replay(OutputRecord record, @Nullable Throwable thrown) {
        ExtendedLogger logger = loggers().getLogger(record.logger());
        Level level = Log4j2Events.levelOf(record);
        Marker marker = Log4j2Events.markerOf(record);
        Message message = new TimestampedMessage(record);
        Map<String, String> own = ThreadContext.getContext();
        int depth = ThreadContext.getDepth();
        ThreadContext.clearMap();
        ThreadContext.putAll(record.details().mdc());
        for (OutputRecord.Pair pair : record.details().pairs()) {
            ThreadContext.put(pair.key(), String.valueOf(pair.value()));
        }
        record.details().nested().forEach(ThreadContext::push);
        try {
            if (logger.isEnabled(level, marker, message, thrown)) {
                ProgramLogging.onThreadOf(
                        record,
                        () -> logger.logMessage(
                                level,
                                marker,
                                Log4j2Adapter.class.getName(),
                                record.details().caller(),
                                message,
                                thrown));
            }
        } finally {
            while (ThreadContext.getDepth() > depth) {
                ThreadContext.pop();
            }
            ThreadContext.clearMap();
            ThreadContext.putAll(own);
        }
    }

    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        if (!(loggers() instanceof LoggerContext context)) {
            return () -> {};
        }
        int depth = ThreadContext.getDepth();
        Filter filter = new AbstractFilter() {
            @Override
            public Result filter(LogEvent event) {
                ThreadOutputCapture sink = capture.get();
                if (sink == null) {
                    return Result.NEUTRAL;
                }
                sink.accept(Log4j2Events.toOutputRecord(
                        event.getLoggerName(),
                        event.getLevel(),
                        event.getMarker(),
                        event.getMessage().getFormattedMessage(),
                        event.getContextStack().asList().stream().skip(depth).toList(),
                        sink.details(event.getContextData().toMap(), event.getThrown(), event.getSource())));
                return Result.DENY;
            }
        };
        Set<LoggerConfig> configs =
                new HashSet<>(context.getConfiguration().getLoggers().values());
        configs.add(context.getConfiguration().getRootLogger());
        configs.forEach(config -> config.addFilter(filter));
        return () -> configs.forEach(config -> config.removeFilter(filter));
    }

    private static org.apache.logging.log4j.spi.LoggerContext loggers() {
        return LogManager.getContext(Log4jLibraries.programLoader(), false);
    }

    private static final class TimestampedMessage extends SimpleMessage implements TimestampMessage {
        private static final long serialVersionUID = 1;

        private final long time;

        TimestampedMessage(OutputRecord record) {
            super(record.text());
            time = record.instant().toEpochMilli();
        }

        @Override
        public long getTimestamp() {
            return time;
        }
    }
}
