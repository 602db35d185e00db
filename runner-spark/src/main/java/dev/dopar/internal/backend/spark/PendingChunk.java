package dev.dopar.internal.backend.spark;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.codec.ByteOutput;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * A chunk whose tasks have not all ended. Spark may run it twice, after a lost executor or under speculation, and this
 * class ensures that each task ends once and that its output is printed once.
 */
final class PendingChunk {
    /** How much of one task's output has been passed on, and how much each assignment of the chunk has written. */
    private static final class Output {
        final Map<Long, Long> written = new HashMap<>();
        long passed;
    }

    final Chunk chunk;

    /** The tasks that have ended or are abandoned, by offset in the chunk. */
    final BitSet done = new BitSet();

    private final BitSet ended = new BitSet();
    private final Map<Long, Output> outputs = new HashMap<>();

    PendingChunk(Chunk chunk) {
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

    /**
     * Marks tasks as ended, or returns false if one of them has ended before. A batch of results cannot be split, so
     * the other tasks then run again.
     */
    boolean end(long first, int count) {
        if (!contains(first)
                || !ended.get(offsetOf(first), offsetOf(first) + count).isEmpty()) {
            return false;
        }
        ended.set(offsetOf(first), offsetOf(first) + count);
        done.or(ended);
        return true;
    }

    /** Returns the part of a task's output that no assignment of the chunk has passed on yet. */
    byte[] unprinted(long run, long index, byte[] records) {
        Output output = outputs.computeIfAbsent(index, unseen -> new Output());
        long written = output.written.getOrDefault(run, 0L);
        ByteOutput rest = written < output.passed ? new ByteOutput() : null;
        for (ByteInput in = new ByteInput(records); !in.end(); ) {
            OutputRecord record = OutputRecordCodec.read(in);
            long known = Math.max(0, output.passed - written);
            written += lengthOf(record);
            if (rest != null && written > output.passed) {
                OutputRecordCodec.write(rest, known == 0 ? record : tailOf(record, (int) known));
            }
        }
        output.written.put(run, written);
        output.passed = Math.max(output.passed, written);
        return rest == null ? records : rest.toBytes();
    }

    /** Does the same for the output that comes with results. */
    byte[] unprinted(long run, JobEvent.Results results) {
        if (outputs.isEmpty()) {
            return results.logs();
        }
        ByteOutput logs = new ByteOutput();
        for (ByteInput in = new ByteInput(results.logs()); !in.end(); ) {
            int offset = in.readVarInt(true);
            byte[] records = OutputRecordCodec.readBytes(in);
            logs.writeVarInt(offset, true);
            long index = results.first() + offset;
            OutputRecordCodec.writeBytes(logs, outputs.containsKey(index) ? unprinted(run, index, records) : records);
        }
        return logs.toBytes();
    }

    /** Counts a logger call as 1, and a write by its length, since a child process's output is split at random. */
    private static int lengthOf(OutputRecord record) {
        byte[] raw = record.raw();
        return !record.isStream() ? 1 : raw == null ? record.text().length() : raw.length;
    }

    private static OutputRecord tailOf(OutputRecord record, int from) {
        byte[] raw = record.raw();
        return raw == null
                ? record.withText(record.text().substring(from))
                : OutputRecord.bytes(record.via(), Arrays.copyOfRange(raw, from, raw.length));
    }

    private int offsetOf(long index) {
        return (int) (index - chunk.first());
    }
}
