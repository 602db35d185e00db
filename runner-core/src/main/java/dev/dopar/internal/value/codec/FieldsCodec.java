package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.FieldUsage;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The base class of codecs that write and read an object's fields by reflection. It refuses native pointers. */
public abstract class FieldsCodec extends Codec {
    /** The marker written for a native pointer that is left out. It is no valid address, and no likely number. */
    static final long LEFT_BEHIND = 0x8d0f_a11e_f7be_41d3L;

    protected final Field[] fields;
    private final Class<?> type;

    /** For each field, whether native code uses it. Null until the field holds something that looks like an address. */
    private final @Nullable Boolean[] nativeUse;

    protected FieldsCodec(Class<?> type, Field[] fields) {
        this.type = type;
        this.fields = fields;
        this.nativeUse = new Boolean[fields.length];
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        for (int i = 0; position < 0 && i < fields.length; i++) {
            position = valueOf(fields[i], owner) == part ? i : position;
        }
        return position < 0 ? "" : CapturedVariables.name(fields[position]);
    }

    final void writeField(Encoder to, Object owner, int position) {
        Field field = fields[position];
        Class<?> fieldType = field.getType();
        try {
            if (!fieldType.isPrimitive()) {
                to.part(field.get(owner), this, owner, position);
            } else if (fieldType == double.class) {
                to.out().writeLong(Double.doubleToRawLongBits(field.getDouble(owner)));
            } else if (fieldType == float.class) {
                to.out().writeInt(Float.floatToRawIntBits(field.getFloat(owner)));
            } else if (fieldType == boolean.class) {
                to.out().writeBoolean(field.getBoolean(owner));
            } else {
                long number = field.getLong(owner);
                if (fieldType == long.class && UnsendableTypes.looksLikeAddress(number) && isUsedNatively(position)) {
                    UnsendableTypes.refuseIfPointer(type, field, number);
                }
                to.out().writeVarLong(number, false);
            }
        } catch (IllegalAccessException e) {
            throw UnsendableException.failed("encoded", e);
        }
    }

    protected final void readFields(Decoder from, Object value) throws IllegalAccessException {
        readFields(from, value, Set.of());
    }

    /** Reads the fields into {@code value}, except for those that were left out or are in {@code kept}. */
    final void readFields(Decoder from, Object value, Set<Field> kept) throws IllegalAccessException {
        for (Field field : fields) {
            Object part = field.getType().isPrimitive() ? readPrimitive(from.in(), field.getType()) : from.part();
            boolean wanted = kept.isEmpty() || !kept.contains(field);
            if (wanted && part instanceof DecodedObjects.Unbuilt) {
                DecodedObjects objects = from.objects();
                objects.later(() -> set(field, value, objects.built(part)));
            } else if (wanted && part != Decoder.ABSENT && !isLeftBehind(field, part)) {
                field.set(value, part);
            }
        }
    }

    private static boolean isLeftBehind(Field field, @Nullable Object part) {
        return field.getType() == long.class
                && Modifier.isTransient(field.getModifiers())
                && Objects.equals(part, LEFT_BEHIND);
    }

    static Object readPrimitive(ByteInput in, Class<?> type) {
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

    static @Nullable Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException e) {
            throw UnsendableException.failed("read", e);
        }
    }

    private static void set(Field field, Object owner, @Nullable Object part) {
        try {
            field.set(owner, part);
        } catch (IllegalAccessException e) {
            throw UnsendableException.failed("rebuilt", e);
        }
    }

    private boolean isUsedNatively(int position) {
        Boolean used = nativeUse[position];
        if (used == null) {
            used = FieldUsage.reachesNativeCode(type, fields[position]);
            nativeUse[position] = used;
        }
        return used;
    }
}
