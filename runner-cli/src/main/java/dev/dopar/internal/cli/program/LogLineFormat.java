package dev.dopar.internal.cli.program;

import dev.dopar.LogEntry;
import dev.dopar.internal.util.StackTraces;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.KeyValuePair;

/** Formats a log entry as the command prints it: level, logger, message, key-value pairs and stack trace. */
public final class LogLineFormat {
    private LogLineFormat() {}

    public static String of(LogEntry entry) {
        return entry.source() == LogEntry.Source.LOGGER
                ? of(
                        entry.level().toString(),
                        entry.logger(),
                        entry.message(),
                        entry.keyValuePairs(),
                        entry.throwable())
                : entry.message();
    }

    public static String of(
            String level, String logger, String message, List<KeyValuePair> pairs, @Nullable Throwable thrown) {
        StringBuilder line = new StringBuilder(level).append(" ".repeat(6 - level.length()));
        line.append(logger).append(" - ").append(message);
        for (KeyValuePair pair : pairs) {
            line.append(' ').append(pair.key).append('=').append(pair.value);
        }
        return thrown == null ? line.toString() : line + System.lineSeparator() + stackOf(thrown);
    }

    public static String stackOf(Throwable thrown) {
        StackTraces.withoutOurFrames(thrown);
        return StackTraces.textOf(thrown);
    }
}
