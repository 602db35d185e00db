package dev.dopar.internal.value.codec;

import java.lang.reflect.Array;

/** Copies an array of references. */
final class ObjectArrayCodec extends Codec {
    @Override
    public void encode(Encoder to, Object value) {
        ByteOutput out = to.out();
        Object[] array = (Object[]) value;
        out.writeVarInt(array.length, true);
        for (int i = 0; i < array.length; i++) {
            to.part(array[i], this, value, i);
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        ByteInput in = from.in();
        Object[] array = (Object[]) Array.newInstance(type.getComponentType(), in.readVarInt(true));
        from.objects().set(from.objects().currentId(), array);
        for (int i = 0; i < array.length; i++) {
            Object element = from.part();
            if (element instanceof DecodedObjects.Unbuilt) {
                int position = i;
                from.objects().later(() -> array[position] = from.objects().built(element));
            } else {
                array[i] = element;
            }
        }
        return array;
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        return "[" + position + "]";
    }
}
