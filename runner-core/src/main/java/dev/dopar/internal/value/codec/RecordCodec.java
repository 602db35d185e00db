package dev.dopar.internal.value.codec;

import dev.dopar.internal.util.Text;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Copies a record through its canonical constructor, since reflection cannot set a record's fields. */
final class RecordCodec extends FieldsCodec {
    private final ClassLayout layout;
    private final Constructor<?> constructor;

    RecordCodec(ClassLayout layout) {
        super(layout.type, layout.fields);
        this.layout = layout;
        Class<?>[] types = new Class<?>[fields.length];
        for (int i = 0; i < types.length; i++) {
            types[i] = fields[i].getType();
        }
        try {
            constructor = layout.type.getDeclaredConstructor(types);
        } catch (NoSuchMethodException e) {
            throw UnsendableException.failed("encoded", e);
        }
        constructor.setAccessible(true);
    }

    @Override
    public void encode(Encoder to, Object value) {
        for (int i = 0; i < fields.length; i++) {
            writeField(to, value, i);
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException {
        Object[] components = new Object[fields.length];
        for (int i = 0; i < components.length; i++) {
            Class<?> componentType = fields[i].getType();
            components[i] =
                    componentType.isPrimitive() ? readPrimitive(from.in(), componentType) : from.builtPart(layout.type);
        }
        Object value = constructor.newInstance(components);
        for (int i = 0; i < components.length; i++) {
            requireUnchanged(fields[i], components[i], fields[i].get(value));
        }
        return value;
    }

    @Override
    void describe(ObjectContent content, Object value) {
        content.addFields(layout);
    }

    /** Refuses a record whose constructor scales or prefixes a component, since the copy would get that twice. */
    private void requireUnchanged(Field component, @Nullable Object sent, @Nullable Object kept) {
        if (BuiltinType.isSimple(sent) && !Objects.equals(sent, kept) && !nearlyEqual(sent, kept)) {
            throw new UnsendableException(
                    "holds a " + Text.type(layout.type) + " whose constructor changes `" + component.getName()
                            + "` each time it runs, from " + Text.value(sent) + " to " + Text.value(kept),
                    "A record is rebuilt through its constructor: move the conversion to a static factory method.",
                    null);
        }
    }

    /** Allows for rounding, since normalising a unit vector again may change its last digit. */
    private static boolean nearlyEqual(@Nullable Object sent, @Nullable Object kept) {
        return sent instanceof Double a && kept instanceof Double b && Math.abs(a - b) <= 4 * Math.ulp(a);
    }
}
