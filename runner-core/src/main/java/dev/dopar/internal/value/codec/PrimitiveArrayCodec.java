package dev.dopar.internal.value.codec;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;

/** Copies arrays of bytes, ints, longs, floats and doubles in blocks, which is as fast as copying memory. */
final class PrimitiveArrayCodec extends Codec {
    static final int BLOCK_BYTES = 1 << 14;

    @Override
    public void encode(Encoder to, Object array) {
        ByteOutput out = to.out();
        int length = Array.getLength(array);
        int width = width(array);
        out.expect((long) length * width);
        out.writeVarInt(length, true);
        out.prepareFor((long) length * width);
        for (int at = 0; at < length; ) {
            int count = Math.min(length - at, BLOCK_BYTES / width);
            ByteBuffer block = out.reserve(count * width);
            if (array instanceof double[] doubles) {
                block.asDoubleBuffer().put(doubles, at, count);
            } else if (array instanceof long[] longs) {
                block.asLongBuffer().put(longs, at, count);
            } else if (array instanceof int[] ints) {
                block.asIntBuffer().put(ints, at, count);
            } else if (array instanceof float[] floats) {
                block.asFloatBuffer().put(floats, at, count);
            } else {
                block.put((byte[]) array, at, count);
            }
            at += count;
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        ByteInput in = from.in();
        int length = in.readVarInt(true);
        Object array = Array.newInstance(type.getComponentType(), length);
        int width = width(array);
        for (int at = 0; at < length; ) {
            int count = Math.min(length - at, BLOCK_BYTES / width);
            ByteBuffer block = in.take(count * width);
            if (array instanceof double[] doubles) {
                block.asDoubleBuffer().get(doubles, at, count);
            } else if (array instanceof long[] longs) {
                block.asLongBuffer().get(longs, at, count);
            } else if (array instanceof int[] ints) {
                block.asIntBuffer().get(ints, at, count);
            } else if (array instanceof float[] floats) {
                block.asFloatBuffer().get(floats, at, count);
            } else {
                block.get((byte[]) array, at, count);
            }
            at += count;
        }
        return array;
    }

    private static int width(Object array) {
        return array instanceof byte[] ? 1 : array instanceof int[] || array instanceof float[] ? 4 : 8;
    }
}
