package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.io.Output;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Kryo's output, with a size limit and bulk access. */
public class ByteOutput extends Output {
    private static final int KEPT_CAPACITY = 1 << 21;

    private static final int ONE_STEP = 1 << 20;

    /** For what follows an array, such as the table of types. */
    private static final int SLACK = 4096;

    private long limit = Long.MAX_VALUE;
    private long allowed;

    public ByteOutput() {
        this(256);
    }

    ByteOutput(int capacity) {
        super(capacity, -1);
    }

    /** Refuses to grow by more than {@code bytes} from here. */
    public final void allow(long bytes) {
        allowed = bytes;
        limit = total() + bytes;
    }

    /** Fails now, and not after the work, if this many more bytes would pass the limit. */
    public final void expect(long bytes) {
        if (total() + bytes > limit) {
            throw UnsendableException.tooLarge(allowed);
        }
    }

    public final void allowAny() {
        limit = Long.MAX_VALUE;
    }

    /** Hands over the next {@code bytes} of the buffer to be filled. */
    final ByteBuffer reserve(int bytes) {
        require(bytes);
        position += bytes;
        return ByteBuffer.wrap(buffer, position - bytes, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** Forgets all that was written after {@link #total()} was {@code mark}. */
    public void rewind(long mark) {
        position = (int) mark;
    }

    /** Overwrites four bytes that were written when {@link #total()} was {@code mark}, if they are still here. */
    public final void patch(long mark, int value) {
        if (mark >= total) {
            int end = position;
            position = (int) (mark - total);
            writeInt(value);
            position = end;
        }
    }

    /** Empties the buffer, and lets go of one that a large value grew. */
    public final void clear() {
        if (capacity > KEPT_CAPACITY) {
            setBuffer(new byte[256], -1);
        }
        reset();
    }

    /** Grows once for a large array, and not by doubling again and again. */
    protected void prepareFor(long bytes) {
        if (position + bytes + SLACK <= ONE_STEP && capacity - position < bytes) {
            buffer = Arrays.copyOf(buffer, (int) (position + bytes + SLACK));
            capacity = buffer.length;
        }
    }

    @Override
    protected boolean require(int required) {
        if (capacity - position >= required) {
            return false;
        }
        expect(required);
        return super.require(required);
    }
}
