package dev.dopar.internal.protocol;

import java.time.Duration;
import java.util.List;

/**
 * How long a stopped task and its child processes have before they are killed, and how long a worker's shutdown hooks
 * may run.
 */
public record GracePeriods(Duration task, Duration hooks) {
    public static final GracePeriods DEFAULT = new GracePeriods(Duration.ofMillis(500), Duration.ofSeconds(2));

    /** The start of the line that a worker writes to stderr when a shutdown hook runs out of time. */
    public static final String CUT_OFF = "A worker's shutdown hook was cut off";

    private static final String PROPERTY = "dopar.worker.graceMillis";
    private static final String OPTION = "-D" + PROPERTY + "=";

    /** Returns the JVM option that sets both periods for a worker. The pool reads them from the same option. */
    public static String option(Duration period) {
        if (period.isNegative() || period.toDays() > 0) {
            throw new IllegalArgumentException("gracePeriod must be from zero to under a day, but was " + period);
        }
        return OPTION + period.toMillis();
    }

    public static GracePeriods in(List<String> jvmOptions) {
        GracePeriods grace = DEFAULT;
        for (String option : jvmOptions) {
            grace = option.startsWith(OPTION) ? ofMillis(option.substring(OPTION.length())) : grace;
        }
        return grace;
    }

    public static GracePeriods ofThisWorker() {
        String millis = System.getProperty(PROPERTY);
        return millis == null ? DEFAULT : ofMillis(millis);
    }

    /** Returns how long a worker that has been asked to exit may take. */
    public long exitMillis() {
        return task.plus(hooks).toMillis() + 1000;
    }

    private static GracePeriods ofMillis(String millis) {
        Duration period = Duration.ofMillis(Long.parseLong(millis));
        return new GracePeriods(period, period);
    }
}
