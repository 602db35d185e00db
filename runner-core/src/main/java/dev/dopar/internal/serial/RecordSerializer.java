package dev.dopar.internal.serial;

import dev.dopar.internal.text.Text;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Copies a record through its canonical constructor, the only way to fill one. */
final class RecordSerializer extends FieldsSerializer {
    private final Constructor<?> constructor;

    RecordSerializer(Layout layout) {
        super(layout);
        Class<?>[] types = new Class<?>[fields.length];
        for (int i = 0; i < types.length; i++) {
            types[i] = fields[i].getType();
        }
        try {
            constructor = layout.type.getDeclaredConstructor(types);
        } catch (NoSuchMethodException e) {
            throw Unshippable.failed("encoded", e);
        }
        constructor.setAccessible(true);
    }

    @Override
    Object create(FaithfulKryo kryo, Source in) throws ReflectiveOperationException {
        Object[] components = new Object[fields.length];
        for (int i = 0; i < components.length; i++) {
            Class<?> type = fields[i].getType();
            components[i] = type.isPrimitive() ? readPrimitive(in, type) : kryo.readBuiltPart(in, layout.type);
        }
        Object value = constructor.newInstance(components);
        for (int i = 0; i < components.length; i++) {
            requireUnchanged(fields[i], components[i], fields[i].get(value));
        }
        return value;
    }

    /** A constructor that scales or prefixes a component would do so a second time. */
    private void requireUnchanged(Field component, @Nullable Object sent, @Nullable Object kept) {
        if (ValueWriter.isSimple(sent) && !Objects.equals(sent, kept) && !nearlyEqual(sent, kept)) {
            throw new Unshippable(
                    "holds a " + Text.type(layout.type) + " whose constructor changes `" + component.getName()
                            + "` each time it runs, from " + Text.value(sent) + " to " + Text.value(kept),
                    "A record is rebuilt through its constructor: move the conversion to a static factory method.",
                    null);
        }
    }

    /** Normalising a unit vector again may move its last digit. */
    private static boolean nearlyEqual(@Nullable Object sent, @Nullable Object kept) {
        return sent instanceof Double a && kept instanceof Double b && Math.abs(a - b) <= 4 * Math.ulp(a);
    }
}
