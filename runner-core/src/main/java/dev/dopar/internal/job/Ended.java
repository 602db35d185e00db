package dev.dopar.internal.job;

import dev.dopar.TaskException;
import dev.dopar.internal.log.TaskLine;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of a task that has ended.
 *
 * @param started nanoseconds since the epoch, for its last attempt
 * @param restored whether it came from a checkpoint
 */
public record Ended(
        long index,
        @Nullable Object input,
        @Nullable Object value,
        @Nullable TaskException error,
        int attempts,
        int worker,
        long started,
        long nanos,
        List<TaskLine> logs,
        boolean restored) {}
