package dev.dopar.internal.logging;

import dev.dopar.internal.bytecode.ClassOrigin;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that touches java.util.logging, which is also where System.Logger writes. It loads only when used. */
public final class JulAdapter implements LoggingAdapter {
    static final JulAdapter INSTANCE = new JulAdapter();

    private static final SimpleFormatter FORMATTER = new SimpleFormatter();

    private JulAdapter() {}

    public static OutputRecord toLogged(LogRecord record, OutputRecord.Details details) {
        return OutputRecord.call(
                OutputRecord.Via.JUL,
                Objects.toString(record.getLoggerName(), ""),
                record.getLevel().intValue(),
                String.valueOf(FORMATTER.formatMessage(record)),
                details);
    }

    public static @Nullable StackTraceElement callerOf(LogRecord record) {
        String type = record.getSourceClassName();
        return type == null
                ? null
                : new StackTraceElement(type, Objects.toString(record.getSourceMethodName(), ""), null, -1);
    }

    /** A record names its class and method anyway; this asks for the file and the line too. */
    @Override
    public boolean printsCaller(String name) {
        LoggingAdapter slf4j = ProgramLogging.printerOf(OutputRecord.Via.SLF4J);
        return slf4j == this || (leadsOnlyToSlf4j(Logger.getLogger(name)) && slf4j.printsCaller(name));
    }

    @Override
    public Map<String, String> context() {
        return Map.of();
    }

    @Override
    public List<String> configuredLoggers() {
        return Collections.list(LogManager.getLogManager().getLoggerNames());
    }

    @Override
    public int threshold(String name) {
        Logger logger = Logger.getLogger(name);
        if (!ClassOrigin.isJdk(logger.getClass())) {
            // Another library's stand-in, whose level only answers to this question.
            return Stream.of(
                            Level.FINEST,
                            Level.FINER,
                            Level.FINE,
                            Level.CONFIG,
                            Level.INFO,
                            Level.WARNING,
                            Level.SEVERE)
                    .filter(logger::isLoggable)
                    .findFirst()
                    .orElse(Level.OFF)
                    .intValue();
        }
        while (logger.getLevel() == null && logger.getParent() != null) {
            logger = logger.getParent();
        }
        return Objects.requireNonNullElse(logger.getLevel(), Level.INFO).intValue();
    }

    @Override
    public void replay(OutputRecord logged, @Nullable Throwable thrown) {
        Logger logger = Logger.getLogger(logged.logger());
        if (logged.via() == OutputRecord.Via.JUL && leadsOnlyToSlf4j(logger)) {
            if (logger.isLoggable(levelOf(logged))) {
                ProgramLogging.printerOf(OutputRecord.Via.SLF4J).replay(asTheBridgeWould(logged), thrown);
            }
            return;
        }
        // As SLF4J writes pairs for a backend that has no place for them.
        StringBuilder text = new StringBuilder();
        logged.details()
                .pairs()
                .forEach(pair ->
                        text.append(pair.key()).append('=').append(pair.value()).append(' '));
        LogRecord record = new LogRecord(levelOf(logged), text + logged.text());
        StackTraceElement caller = logged.details().caller();
        record.setLoggerName(logged.logger());
        record.setInstant(logged.instant());
        record.setThrown(thrown);
        record.setSourceClassName(caller == null ? null : caller.getClassName());
        record.setSourceMethodName(caller == null ? null : caller.getMethodName());
        // A handler may pass it on to another library.
        Slf4jAdapter.inContextOf(logged, () -> logger.log(record));
    }

    /** As in Spring Boot. That bridge would drop an entry's time and place. */
    private static boolean leadsOnlyToSlf4j(Logger logger) {
        Handler[] handlers = logger.getHandlers();
        if (logger.getFilter() != null) {
            return false;
        } else if (logger.getParent() != null && logger.getUseParentHandlers()) {
            return handlers.length == 0 && leadsOnlyToSlf4j(logger.getParent());
        }
        return handlers.length == 1 && handlers[0].getClass().getName().equals("org.slf4j.bridge.SLF4JBridgeHandler");
    }

    private static OutputRecord asTheBridgeWould(OutputRecord logged) {
        int rank = 0;
        for (Level top : List.of(Level.FINEST, Level.FINE, Level.INFO, Level.WARNING)) {
            rank += logged.level() > top.intValue() ? 1 : 0;
        }
        // SLF4J's levels go from 0 for TRACE to 40 for ERROR.
        return new OutputRecord(
                OutputRecord.Via.SLF4J,
                logged.time(),
                logged.thread(),
                logged.logger(),
                10 * rank,
                logged.text(),
                null,
                logged.details());
    }

    private static Level levelOf(OutputRecord logged) {
        if (logged.via() == OutputRecord.Via.JUL) {
            return Level.parse(Integer.toString(logged.level()));
        }
        return switch (logged.slf4jLevel()) {
            case ERROR -> Level.SEVERE;
            case WARN -> Level.WARNING;
            case INFO -> Level.INFO;
            case DEBUG -> Level.FINE;
            case TRACE -> Level.FINEST;
        };
    }

    /** Stands in for the root's handlers, since a bridge to SLF4J ignores a filter. */
    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        Logger root = Logger.getLogger("");
        List<Handler> originals = List.of(root.getHandlers());
        Handler standIn = new Handler() {
            @Override
            public void publish(LogRecord record) {
                ThreadOutputCapture sink = capture.get();
                if (sink != null) {
                    sink.accept(toLogged(
                            record,
                            sink.details(Slf4jAdapter.INSTANCE.context(), record.getThrown(), callerOf(record))));
                } else {
                    originals.forEach(original -> original.publish(record));
                }
            }

            @Override
            public void flush() {
                originals.forEach(Handler::flush);
            }

            @Override
            public void close() {
                originals.forEach(Handler::close);
            }
        };
        root.addHandler(standIn);
        originals.forEach(root::removeHandler);
        return () -> {
            // Absent if the program has configured logging anew meanwhile.
            if (List.of(root.getHandlers()).contains(standIn)) {
                originals.forEach(root::addHandler);
                root.removeHandler(standIn);
            }
        };
    }
}
