package dev.dopar.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** Builds a journal as docs/architecture.md specifies it, without the code that is under test. */
final class JournalBytes {
    static final int HEADER = 15;
    static final int FRAME = 12;

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    JournalBytes(int version) {
        bytes.write(version);
        bytes.writeBytes("dopar journal\n".getBytes(UTF_8));
    }

    JournalBytes add(byte[] payload) {
        CRC32C crc = new CRC32C();
        crc.update(ByteBuffer.allocate(8).putLong(bytes.size()).array());
        return add(0xd09a2b17, crc, payload);
    }

    JournalBytes addOfVersion1(byte[] payload) {
        return add(0xd09a12ec, new CRC32C(), payload);
    }

    byte[] toBytes() {
        return bytes.toByteArray();
    }

    private JournalBytes add(int marker, CRC32C crc, byte[] payload) {
        crc.update(payload);
        bytes.writeBytes(ByteBuffer.allocate(FRAME)
                .putInt(marker)
                .putInt(payload.length)
                .putInt((int) crc.getValue())
                .array());
        bytes.writeBytes(payload);
        return this;
    }
}
