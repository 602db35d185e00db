package dev.dopar.internal.cli.program;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a talkative library from burying the command's own messages. */
public final class LibraryLogLevels {
    private LibraryLogLevels() {}

    /** A logger that the user's logback configuration names keeps its level. */
    public static void show(String level, String... packages) {
        for (String name : packages) {
            if (LoggerFactory.getLogger(name) instanceof Logger logger && logger.getLevel() == null) {
                logger.setLevel(Level.toLevel(level));
            }
        }
    }
}
