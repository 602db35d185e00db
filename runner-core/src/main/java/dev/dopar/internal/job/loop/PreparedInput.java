package dev.dopar.internal.job.loop;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An input of which only a part travels, as with a batch's rows.
 *
 * @param source stays on the coordinator, and takes about {@code weight} bytes there
 * @param payload what the task is given
 * @param identity what a checkpoint matches
 * @param rejection if not null, the input fails in its place in the job, for this reason, without running
 * @param stillHolds whether a result in a checkpoint may stand for a run
 */
public record PreparedInput(
        Object source,
        int weight,
        Object payload,
        Object identity,
        @Nullable String rejection,
        Predicate<@Nullable Object> stillHolds) {
    /** What the task is given for any input. */
    static @Nullable Object payloadOf(@Nullable Object input) {
        return input instanceof PreparedInput prepared ? prepared.payload() : input;
    }
}
