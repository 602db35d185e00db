package dev.dopar.internal.value.compare;

import java.lang.reflect.Array;

/** Reads an element of an array of any primitive type as the bits of a long, for hashing. */
public final class PrimitiveArrays {
    private PrimitiveArrays() {}

    public static long bitsAt(Object array, int i) {
        if (array instanceof double[] doubles) {
            return Double.doubleToLongBits(doubles[i]);
        } else if (array instanceof int[] ints) {
            return ints[i];
        } else if (array instanceof long[] longs) {
            return longs[i];
        } else if (array instanceof byte[] bytes) {
            return bytes[i];
        } else if (array instanceof float[] floats) {
            return Float.floatToIntBits(floats[i]);
        } else if (array instanceof boolean[] flags) {
            return flags[i] ? 1 : 0;
        }
        return Array.getLong(array, i);
    }
}
