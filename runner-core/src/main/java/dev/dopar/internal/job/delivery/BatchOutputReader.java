package dev.dopar.internal.job.delivery;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;

/** Reads the output records in a {@link JobEvent.Results}, task by task. */
public final class BatchOutputReader {
    private final Input in;
    private int nextOffset;

    public BatchOutputReader(byte[] section) {
        in = new Input(section);
        nextOffset = in.end() ? -1 : in.readVarInt(true);
    }

    /** Returns the offset in the batch of the next task that wrote something, or -1 if there is none. */
    public int nextOffset() {
        return nextOffset;
    }

    /** Returns the records of the task at {@link #nextOffset()}, and advances to the next. */
    public byte[] take() {
        byte[] records = OutputRecordCodec.readBytes(in);
        nextOffset = in.end() ? -1 : in.readVarInt(true);
        return records;
    }

    /** Returns the records, possibly none, of the task at {@code offset}. Ask for tasks in ascending order. */
    public byte[] takeAt(int offset) {
        return offset == nextOffset ? take() : Message.NO_BODY;
    }
}
