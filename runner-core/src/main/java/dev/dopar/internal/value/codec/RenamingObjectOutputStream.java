package dev.dopar.internal.value.codec;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.Arrays;

/** Serializes into memory, and writes each class under the name that checkpoints store; see {@link StoredNames}. */
public abstract class RenamingObjectOutputStream extends ObjectOutputStream {
    private final Buffer buffer;

    protected RenamingObjectOutputStream() throws IOException {
        this(new Buffer());
    }

    private RenamingObjectOutputStream(Buffer buffer) throws IOException {
        super(buffer);
        this.buffer = buffer;
    }

    protected abstract String storedNameOf(Class<?> type);

    public final byte[] toByteArray() throws IOException {
        flush();
        return buffer.toByteArray();
    }

    /** The JDK offers no way to write a descriptor under another name, so the name is replaced afterwards. */
    @Override
    protected final void writeClassDescriptor(ObjectStreamClass descriptor) throws IOException {
        String stored = storedNameOf(descriptor.forClass());
        if (stored.equals(descriptor.getName())) {
            super.writeClassDescriptor(descriptor);
            return;
        }
        flush();
        int start = buffer.size();
        super.writeClassDescriptor(descriptor);
        flush();
        buffer.replaceUtf(start, stored);
    }

    private static final class Buffer extends ByteArrayOutputStream {
        /** Replaces the text that {@code writeUTF} has put at this position. */
        void replaceUtf(int position, String replacement) throws IOException {
            int length = (buf[position] & 0xff) << 8 | (buf[position + 1] & 0xff);
            byte[] rest = Arrays.copyOfRange(buf, position + Short.BYTES + length, count);
            count = position;
            new DataOutputStream(this).writeUTF(replacement);
            write(rest);
        }
    }
}
