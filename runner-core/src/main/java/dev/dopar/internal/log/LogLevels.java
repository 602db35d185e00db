package dev.dopar.internal.log;

import java.util.HashMap;
import java.util.Map;

/**
 * The levels, on the coordinator, of the loggers that workers have asked about. Each job carries them, so that a
 * worker asks once for a name and still sees a later change.
 */
public final class LogLevels {
    /** Starts the key of an SLF4J logger. */
    public static final String SLF4J = "s";

    /** Starts the key of a java.util.logging logger. */
    public static final String JUL = "j";

    private static final int MAX_REMEMBERED = 2000;

    private volatile Map<String, Integer> known = Map.of();

    public static int threshold(String key) {
        return key.startsWith(JUL) ? Jul.threshold(key.substring(1)) : AppLogging.threshold(key.substring(1));
    }

    public synchronized int ask(String key) {
        int threshold = threshold(key);
        if (known.size() < MAX_REMEMBERED && !known.containsKey(key)) {
            Map<String, Integer> more = new HashMap<>(known);
            more.put(key, threshold);
            known = more;
        }
        return threshold;
    }

    /** The levels as they are now; the same object while nothing changes. */
    public Map<String, Integer> snapshot() {
        Map<String, Integer> seen = known;
        for (Map.Entry<String, Integer> entry : seen.entrySet()) {
            if (threshold(entry.getKey()) != entry.getValue()) {
                return refresh();
            }
        }
        return seen;
    }

    private synchronized Map<String, Integer> refresh() {
        Map<String, Integer> fresh = new HashMap<>();
        for (String key : known.keySet()) {
            fresh.put(key, threshold(key));
        }
        known = fresh;
        return fresh;
    }
}
