package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.value.graph.Blob;
import java.util.Map;

/** Encodes a message with its body as plain bytes, for a file, or for Spark to carry with any serializer. */
public final class MessageBytes {
    private MessageBytes() {}

    public static void write(Output out, Message message) {
        OutputRecordCodec.writeBytes(out, message.body());
        MessageCodec.write(out, message);
    }

    public static Message read(Input in, Map<Long, Blob> blobs) {
        return MessageCodec.read(in, OutputRecordCodec.readBytes(in), blobs);
    }
}
