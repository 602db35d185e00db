package dev.dopar.internal.job.delivery;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;

/** Walks the log section of a {@link JobEvent.Results}, task by task. */
public final class BatchOutputReader {
    private final Input in;
    private int nextOffset;

    public BatchOutputReader(byte[] section) {
        in = new Input(section);
        nextOffset = in.end() ? -1 : in.readVarInt(true);
    }

    /** The offset in the batch of the next task that wrote something, or -1. */
    public int nextOffset() {
        return nextOffset;
    }

    /** That task's records. */
    public byte[] take() {
        byte[] records = OutputRecordCodec.readBytes(in);
        nextOffset = in.end() ? -1 : in.readVarInt(true);
        return records;
    }

    /** The records of the task at {@code offset}, which must not be before one already asked for. */
    public byte[] takeAt(int offset) {
        return offset == nextOffset ? take() : Message.NO_BODY;
    }
}
