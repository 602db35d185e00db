package dev.dopar.internal.serial;

import dev.dopar.internal.code.Captures;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Copies an object field by field, without running a constructor. */
class FieldsSerializer extends FaithfulSerializer {
    final Layout layout;
    final Field[] fields;
    private final List<Field> constants;

    FieldsSerializer(Layout layout) {
        this(layout, layout.fields);
    }

    FieldsSerializer(Layout layout, Field[] fields) {
        this.layout = layout;
        this.fields = fields;
        this.constants = constantsOf(layout);
    }

    @Override
    void encode(FaithfulKryo kryo, Sink out, Object value) throws ReflectiveOperationException, IOException {
        if (kryo.weighing != null) {
            kryo.weighing.noteTransients(layout, value);
        }
        out.writeString(constantName(value));
        writeFields(kryo, out, value);
    }

    @Override
    @Nullable
    Object decode(FaithfulKryo kryo, Source in, Class<?> type) throws ReflectiveOperationException, IOException {
        int id = kryo.references.currentId();
        String constantName = in.readString();
        Object value = create(kryo, in);
        for (int i = 0; constantName != null && i < constants.size(); i++) {
            Object constant = constants.get(i).get(null);
            if (constants.get(i).getName().equals(constantName)
                    && Fingerprint.of(constant).equals(Fingerprint.of(value))) {
                kryo.references.setReadObject(id, constant);
                return constant;
            }
        }
        return value;
    }

    Object create(FaithfulKryo kryo, Source in) throws ReflectiveOperationException {
        Object value = layout.allocate();
        kryo.reference(value);
        readFields(kryo, in, value);
        return value;
    }

    @Override
    String nameOf(Object owner, int position, Object part) {
        return Captures.name(fields[position]);
    }

    final void writeFields(FaithfulKryo kryo, Sink out, Object value) throws IllegalAccessException {
        for (int i = 0; i < fields.length; i++) {
            Field field = fields[i];
            Class<?> type = field.getType();
            if (!type.isPrimitive()) {
                kryo.writePart(out, field.get(value), this, value, i);
            } else if (type == double.class) {
                out.writeLong(Double.doubleToRawLongBits(field.getDouble(value)));
            } else if (type == float.class) {
                out.writeInt(Float.floatToRawIntBits(field.getFloat(value)));
            } else if (type == boolean.class) {
                out.writeBoolean(field.getBoolean(value));
            } else {
                out.writeVarLong(field.getLong(value), false);
            }
        }
    }

    final void readFields(FaithfulKryo kryo, Source in, Object value) throws IllegalAccessException {
        for (Field field : fields) {
            Object part =
                    field.getType().isPrimitive() ? readPrimitive(in, field.getType()) : kryo.readClassAndObject(in);
            if (part instanceof References.Unbuilt) {
                kryo.references.later(() -> set(field, value, kryo.references.built(part)));
            } else {
                field.set(value, part);
            }
        }
    }

    static Object readPrimitive(Source in, Class<?> type) {
        if (type == double.class) {
            return Double.longBitsToDouble(in.readLong());
        } else if (type == float.class) {
            return Float.intBitsToFloat(in.readInt());
        } else if (type == boolean.class) {
            return in.readBoolean();
        }
        long number = in.readVarLong(false);
        if (type == long.class) {
            return number;
        } else if (type == int.class) {
            return (int) number;
        } else if (type == char.class) {
            return (char) number;
        } else if (type == short.class) {
            return (short) number;
        }
        return (byte) number;
    }

    private static void set(Field field, Object owner, @Nullable Object part) {
        try {
            field.set(owner, part);
        } catch (IllegalAccessException e) {
            throw Unshippable.failed("rebuilt", e);
        }
    }

    private @Nullable String constantName(Object value) throws IllegalAccessException {
        for (int i = 0; i < constants.size(); i++) {
            if (constants.get(i).get(null) == value) {
                return constants.get(i).getName();
            }
        }
        return null;
    }

    /** An immutable class's own constants, such as {@code Color.RED}, which code may compare with {@code ==}. */
    private static List<Field> constantsOf(Layout layout) {
        List<Field> constants = new ArrayList<>();
        for (Field field : layout.fields) {
            Class<?> type = field.getType();
            if (!Modifier.isFinal(field.getModifiers())
                    || !(type.isPrimitive() || type.isEnum() || type == String.class)) {
                return constants;
            }
        }
        for (Field field : layout.type.getDeclaredFields()) {
            int modifiers = field.getModifiers();
            if (Modifier.isStatic(modifiers)
                    && Modifier.isFinal(modifiers)
                    && field.getType().isAssignableFrom(layout.type)
                    && field.trySetAccessible()) {
                constants.add(field);
            }
        }
        return constants;
    }
}
