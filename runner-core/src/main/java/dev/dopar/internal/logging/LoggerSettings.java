package dev.dopar.internal.logging;

import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The settings of the program's loggers that workers have asked about. Each job carries them, so that a worker asks
 * once for each name and still sees a later change. A setting is an int: the logger's lowest enabled level, doubled,
 * plus one if the caller's location is wanted. Thread-safe.
 */
public final class LoggerSettings {
    private static final int MAX_REMEMBERED = 2000;
    private static final int MAX_LEVEL = 1 << 29;
    private static final Via[] APIS = Via.values();

    private volatile Map<String, Integer> known = Map.of();

    /** Returns the key of a logger's setting: a letter for the API, then the logger's name. */
    public static String key(Via api, String logger) {
        return (char) ('a' + api.ordinal()) + logger;
    }

    public static int setting(int threshold, boolean wantsCaller) {
        return Math.max(-MAX_LEVEL, Math.min(threshold, MAX_LEVEL)) * 2 + (wantsCaller ? 1 : 0);
    }

    public static int thresholdIn(int setting) {
        int level = setting >> 1;
        return level == MAX_LEVEL ? Integer.MAX_VALUE : level == -MAX_LEVEL ? Integer.MIN_VALUE : level;
    }

    public static boolean wantsCaller(int setting) {
        return (setting & 1) != 0;
    }

    /** Returns the settings of each root (named "") and each configured logger, for workers that cannot ask. */
    public static Map<String, Integer> ofAllConfigured() {
        Map<String, Integer> settings = new HashMap<>();
        for (Via api : List.of(Via.SLF4J, Via.JUL, Via.LOG4J2, Via.LOG4J1)) {
            // No logger has this name, so it has the root's setting.
            settings.put(key(api, ""), settingOf(key(api, "dopar-unconfigured")));
            for (String name : ProgramLogging.printerOf(api).configuredLoggers()) {
                settings.put(key(api, name), settingOf(key(api, name)));
            }
        }
        return settings;
    }

    /** Returns the setting of a logger, or of its nearest ancestor, from the result of {@link #ofAllConfigured}. */
    public static int inherited(Map<String, Integer> configured, String key) {
        for (String name = key; ; name = name.substring(0, Math.max(1, name.lastIndexOf('.')))) {
            if (configured.containsKey(name) || name.length() == 1) {
                return configured.getOrDefault(name, 0);
            }
        }
    }

    public synchronized int ask(String key) {
        int setting = settingOf(key);
        if (known.size() < MAX_REMEMBERED && !known.containsKey(key)) {
            Map<String, Integer> more = new HashMap<>(known);
            more.put(key, setting);
            known = more;
        }
        return setting;
    }

    /** Returns the current settings. It returns the same map for as long as nothing changes. */
    public Map<String, Integer> snapshot() {
        Map<String, Integer> seen = known;
        for (Map.Entry<String, Integer> entry : seen.entrySet()) {
            if (settingOf(entry.getKey()) != entry.getValue()) {
                return refresh();
            }
        }
        return seen;
    }

    private synchronized Map<String, Integer> refresh() {
        Map<String, Integer> fresh = new HashMap<>();
        for (String key : known.keySet()) {
            fresh.put(key, settingOf(key));
        }
        known = fresh;
        return fresh;
    }

    private static int settingOf(String key) {
        Via api = APIS[key.charAt(0) - 'a'];
        String name = key.substring(1);
        LoggingAdapter facade = ProgramLogging.facadeOf(api);
        // The job's own classes cannot see this Log4j. All its records go to SLF4J, which applies the levels.
        if (facade == null) {
            return setting(Integer.MIN_VALUE, false);
        }
        LoggingAdapter printer = ProgramLogging.printerOf(api);
        return setting(
                printer.mayTakeAnyLevel() ? Integer.MIN_VALUE : facade.threshold(name), printer.printsCaller(name));
    }
}
