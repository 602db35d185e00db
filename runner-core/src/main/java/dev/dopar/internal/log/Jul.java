package dev.dopar.internal.log;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Thrown;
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
import org.jspecify.annotations.Nullable;

/** All that touches java.util.logging, which is also where System.Logger writes. It loads only when used. */
public final class Jul {
    private static final SimpleFormatter FORMATTER = new SimpleFormatter();

    private Jul() {}

    public static Logged toLogged(LogRecord record, Map<String, String> mdc, Loaders loaders) {
        Throwable thrown = record.getThrown();
        String caller = record.getSourceClassName() == null
                ? ""
                : record.getSourceClassName() + " " + Objects.toString(record.getSourceMethodName(), "");
        return Logged.call(
                Logged.Via.JUL,
                Objects.toString(record.getLoggerName(), ""),
                record.getLevel().intValue(),
                String.valueOf(FORMATTER.formatMessage(record)),
                new Logged.Details(
                        mdc,
                        List.of(),
                        List.of(),
                        thrown == null ? new byte[0] : Thrown.encode(thrown, loaders),
                        caller));
    }

    public static List<String> configuredLoggers() {
        return Collections.list(LogManager.getLogManager().getLoggerNames());
    }

    static int threshold(String name) {
        Logger logger = Logger.getLogger(name);
        while (logger.getLevel() == null && logger.getParent() != null) {
            logger = logger.getParent();
        }
        return logger.getLevel() == null
                ? Level.INFO.intValue()
                : logger.getLevel().intValue();
    }

    /** Goes to the application's own handlers, as it would from the plain loop. */
    static void replay(Logged logged, @Nullable Throwable thrown) {
        LogRecord record = new LogRecord(Level.parse(Integer.toString(logged.level())), logged.text());
        String[] caller = logged.details().caller().split(" ", 2);
        record.setLoggerName(logged.logger());
        record.setInstant(logged.instant());
        record.setThrown(thrown);
        record.setSourceClassName(caller.length == 2 ? caller[0] : null);
        record.setSourceMethodName(caller.length == 2 ? caller[1] : null);
        Logger.getLogger(logged.logger()).log(record);
    }

    /** As {@link Logback#divert}. It stands in for the root's handlers, since a bridge to SLF4J ignores a filter. */
    static Runnable divert(Supplier<@Nullable ThreadCapture> capture) {
        Logger root = Logger.getLogger("");
        List<Handler> originals = List.of(root.getHandlers());
        Handler standIn = new Handler() {
            @Override
            public void publish(LogRecord record) {
                ThreadCapture sink = capture.get();
                if (sink != null) {
                    sink.accept(toLogged(record, AppLogging.mdc(), sink.loaders));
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
