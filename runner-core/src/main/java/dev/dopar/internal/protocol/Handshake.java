package dev.dopar.internal.protocol;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The first bytes of a connection from a worker. Nothing else is read until they have been found valid. */
public record Handshake(boolean control, int worker) {
    public static final byte VERSION = 6;
    public static final int BYTES = 14;

    /** "dopar-io" in ASCII. */
    private static final long MAGIC = 0x646f7061722d696fL;

    public ByteBuffer encode() {
        return ByteBuffer.allocate(BYTES)
                .put(VERSION)
                .putLong(MAGIC)
                .put((byte) (control ? 1 : 0))
                .putInt(worker)
                .flip();
    }

    /** Returns the handshake, or null if the bytes are not one or belong to another version of the protocol. */
    public static @Nullable Handshake decode(ByteBuffer bytes) {
        return bytes.get(0) == VERSION && bytes.getLong(1) == MAGIC
                ? new Handshake(bytes.get(9) == 1, bytes.getInt(10))
                : null;
    }
}
