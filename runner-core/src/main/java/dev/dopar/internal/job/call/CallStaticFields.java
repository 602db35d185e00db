package dev.dopar.internal.job.call;

import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.warning.ClosureWarnings;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The static fields of each unfinished chunk of calls, for workers that ask for more. Thread-safe. */
final class CallStaticFields implements LateStaticFields {
    /** By the index of each chunk's first call. */
    final Map<Long, ClosureWarnings> ofChunks = new ConcurrentHashMap<>();

    @Override
    public Chunk.Needs find(String field, int known, long chunk) {
        ClosureWarnings statics = ofChunks.get(chunk);
        return statics == null ? Chunk.Needs.NONE : statics.find(field, known, chunk);
    }
}
