package dev.dopar.internal.logging.log4j;

import dev.dopar.internal.logging.CallerFrames;
import dev.dopar.internal.logging.LoggingAdapter;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.ThreadOutputCapture;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.log4j.Appender;
import org.apache.log4j.AppenderSkeleton;
import org.apache.log4j.Category;
import org.apache.log4j.Layout;
import org.apache.log4j.Level;
import org.apache.log4j.LogManager;
import org.apache.log4j.Logger;
import org.apache.log4j.MDC;
import org.apache.log4j.NDC;
import org.apache.log4j.WriterAppender;
import org.apache.log4j.spi.LocationInfo;
import org.apache.log4j.spi.LoggingEvent;
import org.apache.log4j.spi.ThrowableInformation;
import org.jspecify.annotations.Nullable;

/** The adapter for Log4j 1, from version 1.2.15 on, and for reload4j. */
public final class Log4j1Adapter implements LoggingAdapter {
    private static final String FQCN = Category.class.getName();

    private final Map<Layout, Boolean> asksForCaller = Collections.synchronizedMap(new WeakHashMap<>());

    /** Converts an event, also on workers. It strips {@code outer} from the NDC, since the replay adds that again. */
    public static OutputRecord toOutputRecord(LoggingEvent event, String outer, OutputRecord.Details details) {
        String nested = Objects.toString(event.getNDC(), "");
        nested = nested.startsWith(outer) ? nested.substring(outer.length()).stripLeading() : nested;
        return OutputRecord.call(
                OutputRecord.Via.LOG4J1,
                event.getLoggerName(),
                event.getLevel().toInt(),
                Objects.toString(event.getRenderedMessage(), "null"),
                details.fromLog4j(
                        nested.isEmpty() ? List.of() : List.of(nested),
                        event.getLevel().toString()));
    }

    public static @Nullable Throwable thrownIn(LoggingEvent event) {
        return event.getThrowableInformation() == null
                ? null
                : event.getThrowableInformation().getThrowable();
    }

    /** Returns the standard level with this number, or else a new custom level. */
    public static Level level(int number, String name) {
        Level standard = Level.toLevel(number);
        return standard.toInt() == number
                ? standard
                : new Level(number, name, standard.getSyslogEquivalent()) {
                    private static final long serialVersionUID = 1;
                };
    }

    @Override
    public int threshold(String name) {
        return Math.max(
                loggerOf(name).getEffectiveLevel().toInt(),
                LogManager.getLoggerRepository().getThreshold().toInt());
    }

    @Override
    public boolean printsCaller(String name) {
        for (Category logger = loggerOf(name);
                logger != null;
                logger = logger.getAdditivity() ? logger.getParent() : null) {
            for (Appender appender : listOf(logger.getAllAppenders(), Appender.class)) {
                Layout layout = appender instanceof WriterAppender ? appender.getLayout() : null;
                if (layout == null || asksForCaller.computeIfAbsent(layout, Log4j1Adapter::tryLayout)) {
                    return true;
                }
            }
        }
        return false;
    }

    @Override
    public Map<String, String> context() {
        Map<?, ?> values = MDC.getContext();
        Map<String, String> context = new HashMap<>();
        if (values != null) {
            values.forEach((key, value) -> context.put(String.valueOf(key), String.valueOf(value)));
        }
        return context;
    }

    @Override
    public List<String> configuredLoggers() {
        return allLoggers().stream().map(Logger::getName).toList();
    }

    @Override
    public void replay(OutputRecord record, @Nullable Throwable thrown) {
        Logger logger = loggerOf(record.logger());
        Level level = record.via() == OutputRecord.Via.LOG4J1
                ? level(record.level(), record.details().levelName())
                : Level.toLevel(record.slf4jLevel().name());
        if (!logger.isEnabledFor(level)) {
            return;
        }
        StackTraceElement caller = record.details().caller();
        String nested = (Objects.toString(NDC.get(), "") + " "
                        + String.join(" ", record.details().nested()))
                .strip();
        logger.callAppenders(new LoggingEvent(
                FQCN,
                logger,
                record.instant().toEpochMilli(),
                level,
                record.text(),
                record.thread(),
                thrown == null ? null : new ThrowableInformation(thrown),
                nested.isEmpty() ? null : nested,
                caller == null
                        ? LocationInfo.NA_LOCATION_INFO
                        : new LocationInfo(
                                caller.getFileName(),
                                caller.getClassName(),
                                caller.getMethodName(),
                                Integer.toString(caller.getLineNumber())),
                record.details().mdc()));
    }

    /** Replaces each logger's appenders. An event passes up through several loggers, and the last one captures it. */
    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        List<Runnable> undo = new ArrayList<>();
        for (Logger logger : allLoggers()) {
            List<Appender> originals = listOf(logger.getAllAppenders(), Appender.class);
            if (!originals.isEmpty() || logger.getParent() == null) {
                Appender standIn = new CapturingAppender(logger, originals, capture);
                logger.addAppender(standIn);
                originals.forEach(logger::removeAppender);
                undo.add(() -> {
                    originals.forEach(logger::addAppender);
                    logger.removeAppender(standIn);
                });
            }
        }
        return () -> undo.forEach(Runnable::run);
    }

    private static Logger loggerOf(String name) {
        return name.equalsIgnoreCase("root") ? LogManager.getRootLogger() : LogManager.getLogger(name);
    }

    private static List<Logger> allLoggers() {
        List<Logger> loggers = listOf(LogManager.getCurrentLoggers(), Logger.class);
        loggers.add(LogManager.getRootLogger());
        return loggers;
    }

    private static <T> List<T> listOf(Enumeration<?> values, Class<T> type) {
        List<T> list = new ArrayList<>();
        values.asIterator().forEachRemaining(value -> list.add(type.cast(value)));
        return list;
    }

    /** Formats a dummy event to see whether the layout asks for the caller. This works for any layout. */
    private static boolean tryLayout(Layout layout) {
        AtomicBoolean asked = new AtomicBoolean();
        String unused = layout.format(new LoggingEvent(FQCN, LogManager.getRootLogger(), Level.ERROR, "", null) {
            private static final long serialVersionUID = 1;

            @Override
            public LocationInfo getLocationInformation() {
                asked.set(true);
                return LocationInfo.NA_LOCATION_INFO;
            }
        });
        return asked.get();
    }

    private final class CapturingAppender extends AppenderSkeleton {
        private final Logger logger;
        private final List<Appender> originals;
        private final Supplier<@Nullable ThreadOutputCapture> capture;
        private final String outer = Objects.toString(NDC.get(), "");

        CapturingAppender(Logger logger, List<Appender> originals, Supplier<@Nullable ThreadOutputCapture> capture) {
            this.logger = logger;
            this.originals = originals;
            this.capture = capture;
        }

        @Override
        protected void append(LoggingEvent event) {
            ThreadOutputCapture sink = capture.get();
            if (sink == null) {
                originals.forEach(original -> original.doAppend(event));
            } else if (logger.getParent() == null || !logger.getAdditivity()) {
                StackTraceElement caller = CallerFrames.of(event.getFQNOfLoggerClass());
                sink.accept(toOutputRecord(event, outer, sink.details(context(), thrownIn(event), caller)));
            }
        }

        @Override
        public boolean requiresLayout() {
            return false;
        }

        @Override
        public void close() {}
    }
}
