package dev.dopar.internal.logging;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.List;
import org.slf4j.LoggerFactory;

/** Takes over one of logback's loggers at INFO, until it is closed. */
public final class LogbackProbe implements AutoCloseable {
    public final Logger logger;

    private final ListAppender<ILoggingEvent> appender = new ListAppender<>();
    private final Level ownLevel;

    public LogbackProbe(String name) {
        logger = (Logger) LoggerFactory.getLogger(name);
        ownLevel = logger.getLevel();
        logger.setLevel(Level.INFO);
        logger.setAdditive(false);
        appender.start();
        logger.addAppender(appender);
    }

    public List<ILoggingEvent> events() {
        return appender.list;
    }

    /** Each entry's level and message. */
    public List<String> lines() {
        return events().stream()
                .map(event -> event.getLevel() + " " + event.getFormattedMessage())
                .toList();
    }

    @Override
    public void close() {
        logger.detachAndStopAllAppenders();
        logger.setAdditive(true);
        logger.setLevel(ownLevel);
    }
}
