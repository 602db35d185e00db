package dev.dopar.internal.worker.logging;

import dev.dopar.internal.logging.CallerFrames;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The settings of the running job's loggers. One that the job does not list is asked about once. */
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

    /** {@code settings} as in {@link LoggerSettings}. */
    public static void activate(OutputCapture.@Nullable Program program, Map<String, Integer> settings) {
        current = new WorkerLogLevels(program, settings);
        Runnable listener = onChange;
        if (listener != null && program != null) {
            listener.run();
        }
    }

    /** For java.util.logging, whose loggers must be told. */
    static void onChange(Runnable listener) {
        onChange = listener;
    }

    public int threshold(Via api, String logger) {
        return LoggerSettings.thresholdIn(setting(api, logger));
    }

    /** The frame that called {@code boundary}, if the program prints it for this logger. */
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

    /** INFO, in each API's numbers. */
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
