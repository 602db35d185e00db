package dev.dopar.internal.job.loop;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An input of which only a part is sent to the worker, such as a row of a batch.
 *
 * @param source the whole input, which stays in the program and takes about {@code weight} bytes there
 * @param payload what the task is given
 * @param identity the value by which a checkpoint matches the input
 * @param rejection if not null, the reason for which the task fails, in its turn and without running
 * @param stillHolds tests whether a result from a checkpoint is still valid, so that the task need not run
 */
public record PreparedInput(
        Object source,
        int weight,
        Object payload,
        Object identity,
        @Nullable String rejection,
        Predicate<@Nullable Object> stillHolds) {
    /** Returns what the task is given for an input, which need not be a {@code PreparedInput}. */
    static @Nullable Object payloadOf(@Nullable Object input) {
        return input instanceof PreparedInput prepared ? prepared.payload() : input;
    }
}
