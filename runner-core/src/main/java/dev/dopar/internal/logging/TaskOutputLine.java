package dev.dopar.internal.logging;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import org.jspecify.annotations.Nullable;

/**
 * A complete line of output or a logger call, with the task, attempt and worker that produced it.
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

    public static TaskOutputLine of(long task, int attempt, int worker, OutputRecord record, ClassLoaderIds loaders) {
        return new TaskOutputLine(task, attempt, worker, record, thrownBy(record, loaders));
    }

    public static @Nullable Throwable thrownBy(OutputRecord record, ClassLoaderIds loaders) {
        byte[] thrown = record.details().thrown();
        return thrown.length == 0 ? null : ThrowableSerializer.decode(thrown, loaders);
    }
}
