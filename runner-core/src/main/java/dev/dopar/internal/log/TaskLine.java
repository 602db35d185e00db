package dev.dopar.internal.log;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Thrown;
import org.jspecify.annotations.Nullable;

/**
 * A whole line or a logger's entry, with where it came from.
 *
 * @param task the task's index, or {@link #NO_TASK}
 */
public record TaskLine(
        long task,
        int attempt,
        int worker,
        Logged logged,
        @Nullable Throwable thrown) {
    public static final long NO_TASK = -1;

    public static TaskLine of(long task, int attempt, int worker, Logged logged, Loaders loaders) {
        return new TaskLine(task, attempt, worker, logged, thrownBy(logged, loaders));
    }

    public static @Nullable Throwable thrownBy(Logged logged, Loaders loaders) {
        byte[] thrown = logged.details().thrown();
        return thrown.length == 0 ? null : Thrown.decode(thrown, loaders);
    }
}
