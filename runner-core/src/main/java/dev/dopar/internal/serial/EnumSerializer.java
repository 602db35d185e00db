package dev.dopar.internal.serial;

import java.util.HashMap;
import java.util.Map;

/** Writes an enum constant by name, so that a stored one outlives a reordering. */
final class EnumSerializer extends FaithfulSerializer {
    private final Map<String, Object> constants = new HashMap<>();

    EnumSerializer(Class<?> type) {
        for (Object constant : (type.isEnum() ? type : type.getSuperclass()).getEnumConstants()) {
            constants.put(((Enum<?>) constant).name(), constant);
        }
    }

    @Override
    void encode(FaithfulKryo kryo, Sink out, Object value) {
        out.writeString(((Enum<?>) value).name());
    }

    @Override
    Object decode(FaithfulKryo kryo, Source in, Class<?> type) throws NoSuchFieldException {
        String name = in.readString();
        Object constant = constants.get(name);
        if (constant == null) {
            throw new NoSuchFieldException(name);
        }
        return constant;
    }
}
