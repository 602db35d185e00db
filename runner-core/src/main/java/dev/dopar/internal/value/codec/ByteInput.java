package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.io.Input;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Extends Kryo's input with access to its buffer, so that primitive arrays can be read in blocks. */
public final class ByteInput extends Input {
    /** The input size above which a larger buffer pays off through fewer reads. */
    private static final long LARGE = 1 << 22;

    public ByteInput(byte[] bytes) {
        super(bytes);
    }

    public ByteInput(InputStream stream, long size) {
        super(stream, (size > LARGE ? 16 : 2) * PrimitiveArrayCodec.BLOCK_BYTES);
    }

    ByteBuffer take(int bytes) {
        require(bytes);
        position += bytes;
        return ByteBuffer.wrap(buffer, position - bytes, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
