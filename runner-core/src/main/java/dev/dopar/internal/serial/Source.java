package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.io.Input;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Kryo's input, with bulk access. */
final class Source extends Input {
    Source(byte[] bytes) {
        super(bytes);
    }

    Source(InputStream stream) {
        super(stream, 2 * PrimitiveArraySerializer.BLOCK_BYTES);
    }

    ByteBuffer take(int bytes) {
        require(bytes);
        position += bytes;
        return ByteBuffer.wrap(buffer, position - bytes, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
