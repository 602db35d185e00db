package dev.dopar.internal.version1;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.codec.Codec;
import dev.dopar.internal.codec.Decoder;
import dev.dopar.internal.codec.Encoder;
import dev.dopar.internal.codec.FieldsCodec;
import dev.dopar.internal.codec.Kind;
import dev.dopar.internal.codec.Layout;
import dev.dopar.internal.codec.ShallowForm;
import dev.dopar.internal.codec.StoredNames;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads the objects that version 1 wrote in a way of its own. */
public final class StoredObjects extends FieldsCodec {
    private final StoredLayout.Route route;

    private StoredObjects(Class<?> type, StoredLayout layout) {
        // Java serialization drops the fields of a superclass that is not serializable; those followed its form.
        super(
                type,
                Arrays.stream(layout.fields)
                        .filter(field -> layout.route != StoredLayout.Route.HOOKS
                                || !Serializable.class.isAssignableFrom(field.getDeclaringClass()))
                        .toArray(Field[]::new));
        this.route = layout.route;
    }

    public static Codec codecOf(Class<?> type) {
        boolean unchanged = type.isArray() || Enum.class.isAssignableFrom(type) || Kind.isWrittenByKryo(type);
        return unchanged ? Kind.of(type).codec : new StoredObjects(type, StoredLayout.of(type));
    }

    public static int shapeOf(Class<?> type) {
        if (type.isArray() || Enum.class.isAssignableFrom(type) || ClassOrigin.isJdk(type)) {
            return 0;
        }
        StoredLayout layout = StoredLayout.of(type);
        int shape = 0;
        for (Field field : layout.route == StoredLayout.Route.HOOKS ? new Field[0] : layout.fields) {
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
        if (route == StoredLayout.Route.HOOKS) {
            Object value = ShallowForm.decode(from, id, type, 0);
            if (fields.length > 0) {
                readFields(
                        from,
                        type.isInstance(value)
                                ? requireNonNull(value)
                                : Layout.of(type).allocate());
            }
            return value;
        }
        String constantName = from.in().readString();
        Object value;
        if (route == StoredLayout.Route.RECORD) {
            value = Kind.of(type).codec.decode(from, type);
        } else {
            value = Layout.of(type).allocate();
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
            return ContentHash.of(constant).equals(ContentHash.of(copy)) ? constant : copy;
        } catch (ReflectiveOperationException | RuntimeException e) {
            return copy;
        }
    }
}
