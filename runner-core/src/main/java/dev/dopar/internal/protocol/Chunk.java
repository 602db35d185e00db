package dev.dopar.internal.protocol;

import java.util.List;
import java.util.Map;

/**
 * Consecutive inputs of a job, encoded together.
 *
 * @param contexts in a chunk of calls, the MDC of each call; empty if none has any
 * @param last whether this is known to be the job's last chunk
 */
public record Chunk(
        long first, int count, byte[] inputs, Needs needs, List<Map<String, String>> contexts, boolean last) {
    /**
     * What the code of the chunk's tasks needs on the worker.
     *
     * @param statics the static fields that the tasks are expected to use
     *
     */
    public record Needs(List<StaticFieldValue> statics, WarningHints hints) {
        public static final Needs NONE = new Needs(List.of(), WarningHints.NONE);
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
