package dev.dopar.internal.protocol;

import dev.dopar.internal.bytecode.ReachableCode;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Consecutive inputs, encoded.
 *
 * @param contexts for calls, each one's MDC; empty if none has any
 * @param last whether it is known to end the job
 */
public record Chunk(
        long first, int count, byte[] inputs, Needs needs, List<Map<String, String>> contexts, boolean last) {
    /**
     * What its tasks' code calls for.
     *
     * @param statics the static fields that they can reach
     * @param typesWritten as in {@link ReachableCode#typesWritten}
     */
    public record Needs(List<StaticFieldValue> statics, Set<String> typesWritten) {
        public static final Needs NONE = new Needs(List.of(), Set.of());
    }

    public Chunk withInputs(byte[] others) {
        return new Chunk(first, count, others, needs, contexts, last);
    }

    public long end() {
        return first + count;
    }

    public List<StaticFieldValue> statics() {
        return needs.statics();
    }
}
