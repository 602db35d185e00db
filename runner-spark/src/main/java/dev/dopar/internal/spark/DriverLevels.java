package dev.dopar.internal.spark;

import dev.dopar.internal.log.AppLogging;
import dev.dopar.internal.log.Jul;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.log.Logback;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LoggerContext;
import org.slf4j.Logger;

/** A worker cannot ask the driver, so it is sent the level of every configured logger, and others inherit from those. */
final class DriverLevels {
    private static final String ROOT = LogLevels.SLF4J + Logger.ROOT_LOGGER_NAME;

    private DriverLevels() {}

    static Map<String, Integer> snapshot() {
        Map<String, Integer> levels = new HashMap<>();
        levels.put(ROOT, LogLevels.threshold(ROOT));
        for (String name : AppLogging.isLogback() ? Logback.configuredLoggers() : log4jLoggers()) {
            levels.put(LogLevels.SLF4J + name, LogLevels.threshold(LogLevels.SLF4J + name));
        }
        for (String name : Jul.configuredLoggers()) {
            levels.put(LogLevels.JUL + name, LogLevels.threshold(LogLevels.JUL + name));
        }
        return levels;
    }

    static int threshold(Map<String, Integer> levels, String key) {
        for (String name = key; ; name = name.substring(0, Math.max(1, name.lastIndexOf('.')))) {
            Integer level = levels.get(name);
            if (level != null || name.length() == 1) {
                return level == null ? levels.getOrDefault(ROOT, 0) : level;
            }
        }
    }

    private static Collection<String> log4jLoggers() {
        try {
            return LogManager.getContext(false) instanceof LoggerContext context
                    ? context.getConfiguration().getLoggers().keySet()
                    : List.of();
        } catch (LinkageError e) {
            // Another backend, of which only the root's level is known.
            return List.of();
        }
    }
}
