package dev.dopar.internal.wire;

import dev.dopar.internal.code.Reach;
import java.util.List;
import java.util.Set;

/**
 * Consecutive inputs, encoded.
 *
 * @param statics the static fields that its tasks can reach
 * @param typesWritten as in {@link Reach#typesWritten}
 * @param last whether it is known to end the job
 */
public record Chunk(
        long first, int count, byte[] inputs, List<StaticValue> statics, Set<String> typesWritten, boolean last) {
    public long end() {
        return first + count;
    }
}
