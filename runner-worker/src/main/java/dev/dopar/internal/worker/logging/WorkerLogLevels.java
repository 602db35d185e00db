package dev.dopar.internal.worker.logging;

import dev.dopar.internal.logging.CallerFrames;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The running job's log levels. For a logger that the job does not list, the program is asked once. */
public final class WorkerLogLevels {
    private static final AtomicLong NUMBERS = new AtomicLong();
    private static volatile WorkerLogLevels current = new WorkerLogLevels(null, Map.of());
    private static volatile @Nullable Runnable onChange;

    final long number = NUMBERS.incrementAndGet();
    final OutputCapture.@Nullable Program program;
    private final Map<String, Integer> listed;
    private final Map<Via, Map<String, Integer>> byName = new ConcurrentHashMap<>();

    private WorkerLogLevels(OutputCapture.@Nullable Program program, Map<String, Integer> listed) {
        this.program = program;
        this.listed = listed;
    }

    public static WorkerLogLevels current() {
        return current;
    }

    /** Makes a program's levels current. {@code settings} is encoded as in {@link LoggerSettings}. */
    public static void activate(OutputCapture.@Nullable Program program, Map<String, Integer> settings) {
        current = new WorkerLogLevels(program, settings);
        Runnable listener = onChange;
        if (listener != null && program != null) {
            listener.run();
        }
    }

    /** Sets the listener for new levels. java.util.logging needs it, since each of its loggers stores a level. */
    static void onChange(Runnable listener) {
        onChange = listener;
    }

    public int threshold(Via api, String logger) {
        return LoggerSettings.thresholdIn(setting(api, logger));
    }

    /** Returns the frame that called {@code boundary}, or null if the program does not print it for this logger. */
    public @Nullable StackTraceElement caller(Via api, String logger, String boundary) {
        return LoggerSettings.wantsCaller(setting(api, logger)) ? CallerFrames.of(boundary) : null;
    }

    int setting(Via api, String logger) {
        Map<String, Integer> known = byName.get(api);
        if (known == null) {
            known = new ConcurrentHashMap<>();
            byName.put(api, known);
        }
        Integer setting = known.get(logger);
        if (setting == null) {
            String key = LoggerSettings.key(api, logger);
            setting = listed.containsKey(key) || program == null ? listed.get(key) : program.setting(key);
            if (setting == null) {
                return fallback(api);
            }
            known.put(logger, setting);
        }
        return setting;
    }

    /** Returns the setting for INFO, in the given API's numbers. */
    private static int fallback(Via api) {
        return LoggerSettings.setting(
                switch (api) {
                    case JUL -> 800;
                    case LOG4J2 -> -400;
                    case LOG4J1 -> 20_000;
                    default -> 20;
                },
                false);
    }
}
