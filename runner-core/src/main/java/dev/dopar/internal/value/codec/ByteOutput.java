package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.io.Output;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Extends Kryo's output with a size limit, rewinding, and access to its buffer for writing arrays in blocks. */
public class ByteOutput extends Output {
    private static final int KEPT_CAPACITY = 1 << 21;

    private static final int ONE_STEP = 1 << 20;

    /** Spare capacity for what follows an array, such as the type table. */
    private static final int SLACK = 4096;

    private long limit = Long.MAX_VALUE;
    private long allowed;

    public ByteOutput() {
        this(256);
    }

    ByteOutput(int capacity) {
        super(capacity, -1);
    }

    /** Limits the output to {@code bytes} more than it holds at present. */
    public final void allow(long bytes) {
        allowed = bytes;
        limit = total() + bytes;
    }

    /** Throws if this many more bytes would pass the limit, which saves the work of encoding them. */
    public final void expect(long bytes) {
        if (total() + bytes > limit) {
            throw UnsendableException.tooLarge(allowed);
        }
    }

    public final void allowAny() {
        limit = Long.MAX_VALUE;
    }

    /** Returns the next {@code bytes} of the buffer for the caller to fill. */
    final ByteBuffer reserve(int bytes) {
        require(bytes);
        position += bytes;
        return ByteBuffer.wrap(buffer, position - bytes, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** Discards all that was written after {@link #total()} was {@code mark}. */
    public void rewind(long mark) {
        position = (int) mark;
    }

    /** Overwrites the four bytes written when {@link #total()} was {@code mark}, unless they have been flushed. */
    public final void patch(long mark, int value) {
        if (mark >= total) {
            int end = position;
            position = (int) (mark - total);
            writeInt(value);
            position = end;
        }
    }

    /** Empties the buffer, and replaces it with a small one if a large value has grown it. */
    public final void clear() {
        if (capacity > KEPT_CAPACITY) {
            setBuffer(new byte[256], -1);
        }
        reset();
    }

    /** Grows the buffer in one step for a large array, to avoid repeated doubling. */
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
