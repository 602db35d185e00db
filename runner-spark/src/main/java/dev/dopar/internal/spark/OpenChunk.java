package dev.dopar.internal.spark;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.codec.Source;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.JobEvent;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * A chunk whose tasks have not all ended. Spark may run it twice, after a lost executor or under speculation, and this
 * sees that each task ends once and is printed once.
 */
final class OpenChunk {
    /** How much of one task's output has been passed on, and how much each run of the chunk has written. */
    private static final class Output {
        final Map<Long, Long> written = new HashMap<>();
        long passed;
    }

    final Chunk chunk;

    /** By offset: the tasks that have ended or are no longer wanted. */
    final BitSet done = new BitSet();

    private final BitSet ended = new BitSet();
    private final Map<Long, Output> outputs = new HashMap<>();

    OpenChunk(Chunk chunk) {
        this.chunk = chunk;
    }

    boolean isDone() {
        return done.nextClearBit(0) >= chunk.count();
    }

    boolean hasEnded() {
        return ended.nextClearBit(0) >= chunk.count();
    }

    boolean contains(long index) {
        return index >= chunk.first() && index < chunk.end();
    }

    boolean awaits(long index) {
        return contains(index) && !done.get(offsetOf(index));
    }

    void abandon(long from, long to) {
        if (from < chunk.end() && to > chunk.first()) {
            done.set(offsetOf(Math.max(from, chunk.first())), offsetOf(Math.min(to, chunk.end())));
        }
    }

    /** False if one of them has ended before. Results cannot be taken apart, so the others then run again. */
    boolean end(long first, int count) {
        if (!contains(first)
                || !ended.get(offsetOf(first), offsetOf(first) + count).isEmpty()) {
            return false;
        }
        ended.set(offsetOf(first), offsetOf(first) + count);
        done.or(ended);
        return true;
    }

    /** Those of a task's records that go beyond what any run has written. */
    byte[] unprinted(long run, long index, byte[] records) {
        Output output = outputs.computeIfAbsent(index, unseen -> new Output());
        long written = output.written.getOrDefault(run, 0L);
        Sink rest = written < output.passed ? new Sink() : null;
        for (Source in = new Source(records); !in.end(); ) {
            Logged logged = LogCodec.read(in);
            long known = Math.max(0, output.passed - written);
            written += lengthOf(logged);
            if (rest != null && written > output.passed) {
                LogCodec.write(rest, known == 0 ? logged : tailOf(logged, (int) known));
            }
        }
        output.written.put(run, written);
        output.passed = Math.max(output.passed, written);
        return rest == null ? records : rest.toBytes();
    }

    /** Likewise for the records that come with results. */
    byte[] unprinted(long run, JobEvent.Results results) {
        if (outputs.isEmpty()) {
            return results.logs();
        }
        Sink logs = new Sink();
        for (Source in = new Source(results.logs()); !in.end(); ) {
            int offset = in.readVarInt(true);
            byte[] records = LogCodec.readBytes(in);
            logs.writeVarInt(offset, true);
            long index = results.first() + offset;
            LogCodec.writeBytes(logs, outputs.containsKey(index) ? unprinted(run, index, records) : records);
        }
        return logs.toBytes();
    }

    /** A stream counts by its length, since chance decides where a child process's output is cut. */
    private static int lengthOf(Logged logged) {
        byte[] raw = logged.raw();
        return !logged.isStream() ? 1 : raw == null ? logged.text().length() : raw.length;
    }

    private static Logged tailOf(Logged logged, int from) {
        byte[] raw = logged.raw();
        return raw == null
                ? logged.withText(logged.text().substring(from))
                : Logged.bytes(logged.via(), Arrays.copyOfRange(raw, from, raw.length));
    }

    private int offsetOf(long index) {
        return (int) (index - chunk.first());
    }
}
