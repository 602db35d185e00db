package dev.dopar.internal.logging;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import org.jspecify.annotations.Nullable;

/**
 * A whole line or a logger's entry, with where it came from.
 *
 * @param task the task's index, or {@link #NO_TASK}
 */
public record TaskOutputLine(
        long task,
        int attempt,
        int worker,
        OutputRecord logged,
        @Nullable Throwable thrown) {
    public static final long NO_TASK = -1;

    public static TaskOutputLine of(long task, int attempt, int worker, OutputRecord logged, ClassLoaderIds loaders) {
        return new TaskOutputLine(task, attempt, worker, logged, thrownBy(logged, loaders));
    }

    public static @Nullable Throwable thrownBy(OutputRecord logged, ClassLoaderIds loaders) {
        byte[] thrown = logged.details().thrown();
        return thrown.length == 0 ? null : ThrowableSerializer.decode(thrown, loaders);
    }
}
