package dev.dopar.internal.spark;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.MessageCodec;
import java.util.Map;

/** Messages in a byte array, which is all that dopar gives Spark to carry, whatever serializer it is set to use. */
final class Parcel {
    private Parcel() {}

    static void write(Output out, Message message) {
        LogCodec.writeBytes(out, message.body());
        MessageCodec.write(out, message);
    }

    static Message read(Input in, Map<Long, Blob> blobs) {
        return MessageCodec.read(in, LogCodec.readBytes(in), blobs);
    }
}
