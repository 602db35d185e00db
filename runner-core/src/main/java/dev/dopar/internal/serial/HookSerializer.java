package dev.dopar.internal.serial;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Copies an object through its {@link ShallowForm}. */
final class HookSerializer extends FieldsSerializer {
    /** Java serialization drops the fields of a superclass that is not serializable; these follow the form. */
    HookSerializer(Layout layout) {
        super(
                layout,
                Arrays.stream(layout.fields)
                        .filter(field -> !Serializable.class.isAssignableFrom(field.getDeclaringClass()))
                        .toArray(Field[]::new));
    }

    @Override
    void encode(FaithfulKryo kryo, Sink out, Object value) throws IOException, IllegalAccessException {
        ShallowForm form = ShallowForm.of(withMessage(value), kryo.loaders);
        out.writeVarInt(form.bytes().length, true);
        out.writeBytes(form.bytes());
        out.writeVarInt(form.parts().size(), true);
        for (Object part : form.parts()) {
            boolean dropped = kryo.lenient && value instanceof Throwable && !belongsInException(kryo, part);
            kryo.writePart(out, dropped ? null : part, this, value, -1);
        }
        writeFields(kryo, out, value);
    }

    @Override
    @Nullable
    Object decode(FaithfulKryo kryo, Source in, Class<?> type) throws IOException, ReflectiveOperationException {
        int id = kryo.references.currentId();
        byte[] bytes = in.readBytes(in.readVarInt(true));
        int[] unread = {in.readVarInt(true)};
        Object value = ShallowForm.read(bytes, kryo, owner -> {
            if (type.isInstance(owner)) {
                kryo.references.setReadObject(id, owner);
            }
            unread[0]--;
            return kryo.readBuiltPart(in, type);
        });
        kryo.references.setReadObject(id, value);
        for (; unread[0] > 0; unread[0]--) {
            // A readObject method need not read all that writeObject wrote.
            kryo.readClassAndObject(in);
        }
        if (fields.length > 0) {
            readFields(kryo, in, type.isInstance(value) ? requireNonNull(value) : layout.allocate());
        }
        return value;
    }

    @Override
    String nameOf(Object owner, int position, Object part) {
        for (Field field : layout.fields) {
            try {
                if (field.get(owner) == part) {
                    return Captures.name(field);
                }
            } catch (IllegalAccessException e) {
                return "";
            }
        }
        return "";
    }

    /** The JVM works out a NullPointerException's message on demand, from data that is not serialized. */
    private static Object withMessage(Object value) {
        if (value.getClass() != NullPointerException.class) {
            return value;
        }
        NullPointerException original = (NullPointerException) value;
        NullPointerException copy = new NullPointerException(original.getMessage());
        copy.setStackTrace(original.getStackTrace());
        if (original.getCause() != null) {
            copy.initCause(original.getCause());
        }
        for (Throwable suppressed : original.getSuppressed()) {
            copy.addSuppressed(suppressed);
        }
        return copy;
    }

    private static boolean belongsInException(FaithfulKryo kryo, Object part) {
        if (part instanceof Throwable
                || (part instanceof ArrayList<?> list && list.stream().allMatch(Throwable.class::isInstance))) {
            return true;
        }
        try {
            new ValueWriter(kryo.loaders, Thrown.MAX_BYTES).write(part);
            return true;
        } catch (Unshippable e) {
            return false;
        }
    }
}
