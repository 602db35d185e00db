package dev.dopar.internal.job.delivery;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.TaskFailure;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a task ended: its decoded result or its failure, with its last attempt and its output.
 *
 * @param failure null if it succeeded
 * @param attempt the last attempt
 * @param logs as much of its output as the job keeps
 * @param restored whether it came from a checkpoint
 */
public record TaskCompletion(
        long index,
        @Nullable Object value,
        @Nullable TaskFailure failure,
        Attempt attempt,
        List<TaskOutputLine> logs,
        boolean restored) {
    /** An attempt's number, worker and times. {@code started} is in nanoseconds since the epoch. */
    public record Attempt(int number, int worker, long started, long nanos) {}
}
