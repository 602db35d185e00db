package dev.dopar.internal.worker.logging;

import dev.dopar.internal.logging.JulAdapter;
import dev.dopar.internal.logging.OutputRecord;
import java.io.InputStream;
import java.util.Collections;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * The worker's java.util.logging manager, named by a system property. It gives loggers the program's levels and
 * captures their records. It reads no configuration and opens no file.
 */
public final class CaptureLogManager extends LogManager {
    @Override
    public void readConfiguration() {
        WorkerLogLevels.onChange(() -> {
            for (String name : Collections.list(getLoggerNames())) {
                Logger logger = getLogger(name);
                if (logger != null) {
                    matchLevel(logger);
                }
            }
        });
    }

    @Override
    public void readConfiguration(InputStream configuration) {
        LoggingSetUpFilter.configures();
    }

    @Override
    public void updateConfiguration(Function<String, BiFunction<String, String, String>> mapper) {
        LoggingSetUpFilter.configures();
    }

    @Override
    public void updateConfiguration(
            InputStream configuration, Function<String, BiFunction<String, String, String>> mapper) {
        LoggingSetUpFilter.configures();
    }

    @Override
    public void reset() {
        LoggingSetUpFilter.isInInitializer();
    }

    @Override
    public boolean addLogger(Logger logger) {
        boolean added = super.addLogger(logger);
        if (added) {
            matchLevel(logger);
            if (logger.getName().isEmpty()) {
                logger.addHandler(new CaptureHandler());
            }
        }
        return added;
    }

    private static void matchLevel(Logger logger) {
        int threshold = WorkerLogLevels.current().threshold(OutputRecord.Via.JUL, logger.getName());
        logger.setLevel(Level.parse(Integer.toString(threshold)));
    }

    static final class CaptureHandler extends Handler {
        @Override
        public void publish(LogRecord record) {
            StackTraceElement caller = WorkerLogLevels.current()
                    .caller(OutputRecord.Via.JUL, Objects.toString(record.getLoggerName(), ""), Logger.class.getName());
            OutputCapture.record(JulAdapter.toOutputRecord(
                    record,
                    OutputCapture.details(record.getThrown(), caller == null ? JulAdapter.callerOf(record) : caller)));
        }

        @Override
        public synchronized void setFormatter(java.util.logging.Formatter formatter) {
            LoggingSetUpFilter.configures();
        }

        @Override
        public synchronized void setLevel(Level level) {
            LoggingSetUpFilter.configures();
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
