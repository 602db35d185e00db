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

/** The adapter for {@code java.util.logging}, to which {@code System.Logger} also writes. It is loaded only if used. */
public final class JulAdapter implements LoggingAdapter {
    static final JulAdapter INSTANCE = new JulAdapter();

    private static final SimpleFormatter FORMATTER = new SimpleFormatter();

    private JulAdapter() {}

    public static OutputRecord toOutputRecord(LogRecord record, OutputRecord.Details details) {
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

    /** Returns whether the caller's file and line are wanted. A LogRecord finds its class and method anyway. */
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
            // This is another library's subclass, which reveals its level only through isLoggable.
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
    public void replay(OutputRecord output, @Nullable Throwable thrown) {
        Logger logger = Logger.getLogger(output.logger());
        if (output.via() == OutputRecord.Via.JUL && leadsOnlyToSlf4j(logger)) {
            if (logger.isLoggable(levelOf(output))) {
                ProgramLogging.printerOf(OutputRecord.Via.SLF4J).replay(asTheBridgeWould(output), thrown);
            }
            return;
        }
        // Key-value pairs go before the message, as SLF4J writes them for a library that does not support them.
        StringBuilder text = new StringBuilder();
        output.details()
                .pairs()
                .forEach(pair ->
                        text.append(pair.key()).append('=').append(pair.value()).append(' '));
        LogRecord record = new LogRecord(levelOf(output), text + output.text());
        StackTraceElement caller = output.details().caller();
        record.setLoggerName(output.logger());
        record.setInstant(output.instant());
        record.setThrown(thrown);
        record.setSourceClassName(caller == null ? null : caller.getClassName());
        record.setSourceMethodName(caller == null ? null : caller.getMethodName());
        // A handler may pass the record on to another library, which would read the MDC and the thread's name.
        Slf4jAdapter.inContextOf(output, () -> logger.log(record));
    }

    /**
     * Returns whether the logger's only handler is the bridge to SLF4J, as in Spring Boot. That bridge would lose a
     * record's time and caller.
     */
    private static boolean leadsOnlyToSlf4j(Logger logger) {
        Handler[] handlers = logger.getHandlers();
        if (logger.getFilter() != null) {
            return false;
        } else if (logger.getParent() != null && logger.getUseParentHandlers()) {
            return handlers.length == 0 && leadsOnlyToSlf4j(logger.getParent());
        }
        return handlers.length == 1 && handlers[0].getClass().getName().equals("org.slf4j.bridge.SLF4JBridgeHandler");
    }

    private static OutputRecord asTheBridgeWould(OutputRecord output) {
        int rank = 0;
        for (Level top : List.of(Level.FINEST, Level.FINE, Level.INFO, Level.WARNING)) {
            rank += output.level() > top.intValue() ? 1 : 0;
        }
        // SLF4J's levels go from 0 for TRACE to 40 for ERROR.
        return new OutputRecord(
                OutputRecord.Via.SLF4J,
                output.time(),
                output.thread(),
                output.logger(),
                10 * rank,
                output.text(),
                null,
                output.details());
    }

    private static Level levelOf(OutputRecord output) {
        if (output.via() == OutputRecord.Via.JUL) {
            return Level.parse(Integer.toString(output.level()));
        }
        return switch (output.slf4jLevel()) {
            case ERROR -> Level.SEVERE;
            case WARN -> Level.WARNING;
            case INFO -> Level.INFO;
            case DEBUG -> Level.FINE;
            case TRACE -> Level.FINEST;
        };
    }

    /** Replaces the root logger's handlers. A filter would not do, because the bridge to SLF4J ignores filters. */
    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        Logger root = Logger.getLogger("");
        List<Handler> originals = List.of(root.getHandlers());
        Handler standIn = new Handler() {
            @Override
            public void publish(LogRecord record) {
                ThreadOutputCapture sink = capture.get();
                if (sink != null) {
                    sink.accept(toOutputRecord(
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
            // Our handler is gone if the program has reconfigured logging meanwhile.
            if (List.of(root.getHandlers()).contains(standIn)) {
                originals.forEach(root::addHandler);
                root.removeHandler(standIn);
            }
        };
    }
}
