package dev.dopar.internal.worker;

import dev.dopar.internal.log.Jul;
import dev.dopar.internal.log.LogLevels;
import java.io.InputStream;
import java.util.Collections;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** The worker's java.util.logging, named by a system property. It reads no configuration and opens no file. */
public final class CaptureLogManager extends LogManager {
    @Override
    public void readConfiguration() {
        Levels.onChange(() -> {
            for (String name : Collections.list(getLoggerNames())) {
                Logger logger = getLogger(name);
                if (logger != null) {
                    matchLevel(logger);
                }
            }
        });
    }

    /** A class's initializer may configure logging again here; what it configures is the coordinator's business. */
    @Override
    public void readConfiguration(InputStream configuration) {}

    @Override
    public void reset() {}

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
        int threshold = Levels.current().threshold(LogLevels.JUL + logger.getName(), Level.INFO.intValue());
        logger.setLevel(Level.parse(Integer.toString(threshold)));
    }

    private static final class CaptureHandler extends Handler {
        @Override
        public void publish(LogRecord record) {
            Capture.record(Jul.toLogged(record, Mdc.current(), Capture.loaders()));
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
