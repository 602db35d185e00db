package dev.dopar.internal.serial;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;

/** Copies arrays of bytes, ints, longs, floats and doubles in blocks, at the speed of memory. */
final class PrimitiveArraySerializer extends FaithfulSerializer {
    static final int BLOCK_BYTES = 1 << 17;

    @Override
    void encode(FaithfulKryo kryo, Sink out, Object array) {
        int length = Array.getLength(array);
        int width = width(array);
        out.expect((long) length * width);
        out.writeVarInt(length, true);
        for (int from = 0; from < length; ) {
            int count = Math.min(length - from, BLOCK_BYTES / width);
            ByteBuffer block = out.reserve(count * width);
            if (array instanceof double[] doubles) {
                block.asDoubleBuffer().put(doubles, from, count);
            } else if (array instanceof long[] longs) {
                block.asLongBuffer().put(longs, from, count);
            } else if (array instanceof int[] ints) {
                block.asIntBuffer().put(ints, from, count);
            } else if (array instanceof float[] floats) {
                block.asFloatBuffer().put(floats, from, count);
            } else {
                block.put((byte[]) array, from, count);
            }
            from += count;
        }
    }

    @Override
    Object decode(FaithfulKryo kryo, Source in, Class<?> type) {
        int length = in.readVarInt(true);
        Object array = Array.newInstance(type.getComponentType(), length);
        int width = width(array);
        for (int from = 0; from < length; ) {
            int count = Math.min(length - from, BLOCK_BYTES / width);
            ByteBuffer block = in.take(count * width);
            if (array instanceof double[] doubles) {
                block.asDoubleBuffer().get(doubles, from, count);
            } else if (array instanceof long[] longs) {
                block.asLongBuffer().get(longs, from, count);
            } else if (array instanceof int[] ints) {
                block.asIntBuffer().get(ints, from, count);
            } else if (array instanceof float[] floats) {
                block.asFloatBuffer().get(floats, from, count);
            } else {
                block.get((byte[]) array, from, count);
            }
            from += count;
        }
        return array;
    }

    private static int width(Object array) {
        return array instanceof byte[] ? 1 : array instanceof int[] || array instanceof float[] ? 4 : 8;
    }
}
