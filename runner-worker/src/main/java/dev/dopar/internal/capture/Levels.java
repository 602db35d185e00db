package dev.dopar.internal.capture;

import dev.dopar.internal.log.Callers;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.log.Logged.Via;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The settings of the running job's loggers. One that the job does not list is asked about once. */
public final class Levels {
    private static final AtomicLong NUMBERS = new AtomicLong();
    private static volatile Levels current = new Levels(null, Map.of());
    private static volatile @Nullable Runnable onChange;

    final long number = NUMBERS.incrementAndGet();
    final Capture.@Nullable Program program;
    private final Map<String, Integer> listed;
    private final Map<Via, Map<String, Integer>> byName = new ConcurrentHashMap<>();

    private Levels(Capture.@Nullable Program program, Map<String, Integer> listed) {
        this.program = program;
        this.listed = listed;
    }

    public static Levels current() {
        return current;
    }

    /** {@code settings} as in {@link LogLevels}. */
    public static void activate(Capture.@Nullable Program program, Map<String, Integer> settings) {
        current = new Levels(program, settings);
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
        return LogLevels.thresholdIn(setting(api, logger));
    }

    /** The frame that called {@code boundary}, if the program prints it for this logger. */
    public @Nullable StackTraceElement caller(Via api, String logger, String boundary) {
        return LogLevels.wantsCaller(setting(api, logger)) ? Callers.of(boundary) : null;
    }

    int setting(Via api, String logger) {
        Map<String, Integer> known = byName.get(api);
        if (known == null) {
            known = new ConcurrentHashMap<>();
            byName.put(api, known);
        }
        Integer setting = known.get(logger);
        if (setting == null) {
            String key = LogLevels.key(api, logger);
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
        return LogLevels.setting(
                switch (api) {
                    case JUL -> 800;
                    case LOG4J2 -> -400;
                    case LOG4J1 -> 20_000;
                    default -> 20;
                },
                false);
    }
}
