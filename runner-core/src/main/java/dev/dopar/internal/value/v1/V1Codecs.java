package dev.dopar.internal.value.v1;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.Codec;
import dev.dopar.internal.value.codec.Decoder;
import dev.dopar.internal.value.codec.Encoder;
import dev.dopar.internal.value.codec.FieldsCodec;
import dev.dopar.internal.value.codec.ShallowSerialForm;
import dev.dopar.internal.value.codec.StoredNames;
import dev.dopar.internal.value.codec.ValueType;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Decodes the objects that checkpoint format version 1 encoded differently from the current format. */
public final class V1Codecs extends FieldsCodec {
    private final V1Layout.Route route;

    private V1Codecs(Class<?> type, V1Layout layout) {
        // Java serialization drops the fields of a non-serializable superclass, so those follow the serial form.
        super(
                type,
                Arrays.stream(layout.fields)
                        .filter(field -> layout.route != V1Layout.Route.SERIAL_FORM
                                || !Serializable.class.isAssignableFrom(field.getDeclaringClass()))
                        .toArray(Field[]::new));
        this.route = layout.route;
    }

    public static Codec codecOf(Class<?> type) {
        boolean unchanged = type.isArray() || Enum.class.isAssignableFrom(type) || ValueType.isWrittenByKryo(type);
        return unchanged ? ValueType.of(type).codec : new V1Codecs(type, V1Layout.of(type));
    }

    public static int shapeOf(Class<?> type) {
        if (type.isArray() || Enum.class.isAssignableFrom(type) || ClassOrigin.isJdk(type)) {
            return 0;
        }
        V1Layout layout = V1Layout.of(type);
        int shape = 0;
        for (Field field : layout.route == V1Layout.Route.SERIAL_FORM ? new Field[0] : layout.fields) {
            shape = 31 * shape + (field.getName() + StoredNames.inVersion1(field.getType())).hashCode();
        }
        return shape;
    }

    @Override
    public void encode(Encoder to, Object value) {
        throw new UnsupportedOperationException("Version 1 is only read");
    }

    @Override
    public @Nullable Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException, IOException {
        int id = from.objects().currentId();
        if (route == V1Layout.Route.SERIAL_FORM) {
            Object value = ShallowSerialForm.decode(from, id, type, 0);
            if (fields.length > 0) {
                readFields(
                        from,
                        type.isInstance(value)
                                ? requireNonNull(value)
                                : ClassLayout.of(type).allocate());
            }
            return value;
        }
        String constantName = from.in().readString();
        Object value;
        if (route == V1Layout.Route.RECORD) {
            value = ValueType.of(type).codec.decode(from, type);
        } else {
            value = ClassLayout.of(type).allocate();
            from.objects().set(id, value);
            readFields(from, value);
        }
        return constantName == null ? value : constantIfSame(type, constantName, value);
    }

    private static @Nullable Object constantIfSame(Class<?> type, String name, @Nullable Object copy) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            Object constant = field.get(null);
            return V1ContentHash.of(constant).equals(V1ContentHash.of(copy)) ? constant : copy;
        } catch (ReflectiveOperationException | RuntimeException e) {
            return copy;
        }
    }
}
