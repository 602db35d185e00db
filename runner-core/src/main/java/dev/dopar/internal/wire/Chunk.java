package dev.dopar.internal.wire;

import java.util.List;

/**
 * Consecutive inputs, encoded.
 *
 * @param statics the static fields that its tasks can reach
 * @param last whether it is known to end the job
 */
public record Chunk(long first, int count, byte[] inputs, List<StaticValue> statics, boolean last) {
    public long end() {
        return first + count;
    }
}
