package dev.dopar.internal.pipeline;

import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.Failure;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a task ended.
 *
 * @param failure null if it succeeded
 * @param attempt its last, and who ran it when
 * @param logs as much of its output as the job keeps
 * @param restored whether it came from a checkpoint
 */
public record TaskEnd(
        long index,
        @Nullable Object value,
        @Nullable Failure failure,
        Attempt attempt,
        List<TaskLine> logs,
        boolean restored) {
    /** {@code started} is in nanoseconds since the epoch. */
    public record Attempt(int number, int worker, long started, long nanos) {}
}
