package dev.dopar.internal.value.codec;

import java.util.HashMap;
import java.util.Map;

/** Encodes an enum constant by name, so that a checkpoint stays valid when the constants are reordered. */
final class EnumCodec extends Codec {
    private final Map<String, Object> constants = new HashMap<>();

    EnumCodec(Class<?> type) {
        for (Object constant : (type.isEnum() ? type : type.getSuperclass()).getEnumConstants()) {
            constants.put(((Enum<?>) constant).name(), constant);
        }
    }

    @Override
    public void encode(Encoder to, Object value) {
        ByteOutput out = to.out();
        out.writeString(((Enum<?>) value).name());
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws NoSuchFieldException {
        ByteInput in = from.in();
        String name = in.readString();
        Object constant = constants.get(name);
        if (constant == null) {
            throw new NoSuchFieldException(name);
        }
        return constant;
    }
}
