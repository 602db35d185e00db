package dev.dopar.internal.cli.program;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import org.slf4j.LoggerFactory;

/** Sets the log levels of a talkative library, so that it does not bury the command's own messages. */
public final class LibraryLogLevels {
    private LibraryLogLevels() {}

    /** Sets the level of these packages' loggers, except those that the user's Logback configuration sets. */
    public static void setLevel(String level, String... packages) {
        for (String name : packages) {
            if (LoggerFactory.getLogger(name) instanceof Logger logger && logger.getLevel() == null) {
                logger.setLevel(Level.toLevel(level));
            }
        }
    }
}
