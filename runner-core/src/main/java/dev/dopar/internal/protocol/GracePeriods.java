package dev.dopar.internal.protocol;

import java.time.Duration;
import java.util.List;

/** How long a stopped task and its children have before they are killed, and how long a worker's shutdown hooks. */
public record GracePeriods(Duration task, Duration hooks) {
    public static final GracePeriods USUAL = new GracePeriods(Duration.ofMillis(500), Duration.ofSeconds(2));

    /** Begins the line of a worker's stderr that says that it has cut off a hook. */
    public static final String CUT_OFF = "A worker's shutdown hook was cut off";

    private static final String PROPERTY = "dopar.worker.graceMillis";
    private static final String OPTION = "-D" + PROPERTY + "=";

    /** The JVM option that gives a worker, and so its pool, this period for both. */
    public static String option(Duration period) {
        if (period.isNegative() || period.toDays() > 0) {
            throw new IllegalArgumentException("gracePeriod must be from zero to under a day, but was " + period);
        }
        return OPTION + period.toMillis();
    }

    public static GracePeriods in(List<String> jvmOptions) {
        GracePeriods grace = USUAL;
        for (String option : jvmOptions) {
            grace = option.startsWith(OPTION) ? ofMillis(option.substring(OPTION.length())) : grace;
        }
        return grace;
    }

    public static GracePeriods ofThisWorker() {
        String millis = System.getProperty(PROPERTY);
        return millis == null ? USUAL : ofMillis(millis);
    }

    /** How long a worker that has been asked to exit may take. */
    public long exitMillis() {
        return task.plus(hooks).toMillis() + 1000;
    }

    private static GracePeriods ofMillis(String millis) {
        Duration period = Duration.ofMillis(Long.parseLong(millis));
        return new GracePeriods(period, period);
    }
}
