package dev.dopar.internal.serial;

import java.lang.reflect.Array;

/** Copies an array of references. */
final class ObjectArraySerializer extends FaithfulSerializer {
    @Override
    void encode(FaithfulKryo kryo, Sink out, Object value) {
        Object[] array = (Object[]) value;
        out.writeVarInt(array.length, true);
        for (int i = 0; i < array.length; i++) {
            kryo.writePart(out, array[i], this, value, i);
        }
    }

    @Override
    Object decode(FaithfulKryo kryo, Source in, Class<?> type) {
        Object[] array = (Object[]) Array.newInstance(type.getComponentType(), in.readVarInt(true));
        kryo.reference(array);
        for (int i = 0; i < array.length; i++) {
            Object element = kryo.readClassAndObject(in);
            if (element instanceof References.Unbuilt) {
                int position = i;
                kryo.references.later(() -> array[position] = kryo.references.built(element));
            } else {
                array[i] = element;
            }
        }
        return array;
    }

    @Override
    String nameOf(Object owner, int position, Object part) {
        return "[" + position + "]";
    }
}
