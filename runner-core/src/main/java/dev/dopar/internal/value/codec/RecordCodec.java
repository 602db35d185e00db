package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.FinalFields;
import dev.dopar.internal.util.Text;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * Copies a record. Its constructor may convert a component, which a copy must not do a second time. So the fields are
 * set directly where the JVM allows that. Elsewhere the constructor runs, and the result is checked.
 */
final class RecordCodec extends FieldsCodec {
    private final ClassLayout layout;
    private final Constructor<?> constructor;
    private final FinalFields.Setter[] setters;
    private final boolean needsCheck;

    RecordCodec(ClassLayout layout) {
        super(layout.type, layout.fields);
        this.layout = layout;
        Class<?>[] types = new Class<?>[fields.length];
        setters = new FinalFields.Setter[FinalFields.canBeSet() ? fields.length : 0];
        try {
            for (int i = 0; i < types.length; i++) {
                types[i] = fields[i].getType();
            }
            for (int i = 0; i < setters.length; i++) {
                setters[i] = FinalFields.setterOf(fields[i]);
            }
            constructor = layout.type.getDeclaredConstructor(types);
        } catch (ReflectiveOperationException e) {
            throw UnsendableException.failed("encoded", e);
        }
        constructor.setAccessible(true);
        needsCheck = !FinalFields.canBeSet() && !FieldUsage.onlyAssignsParameters(constructor);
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
        if (!FinalFields.canBeSet()) {
            return needsCheck ? constructChecked(from, components) : constructor.newInstance(components);
        }
        Object value = layout.allocate();
        for (int i = 0; i < components.length; i++) {
            setters[i].set(value, components[i]);
        }
        return value;
    }

    @Override
    void describe(ObjectContent content, Object value) {
        content.addFields(layout);
    }

    private Object constructChecked(Decoder from, @Nullable Object[] components) throws ReflectiveOperationException {
        ObjectState[] before = new ObjectState[components.length];
        for (int i = 0; i < components.length; i++) {
            Object component = components[i];
            before[i] = component == null || ObjectState.isPlain(component) ? null : new ObjectState(component);
        }
        Object value = constructor.newInstance(components);
        for (int i = 0; i < components.length; i++) {
            Object kept = fields[i].get(value);
            if (before[i] != null && !before[i].isCurrent(from::holdsSame)) {
                throw converted(fields[i], "");
            } else if (!from.holdsSame(components[i], kept)) {
                throw converted(fields[i], ", from " + Text.value(components[i]) + " to " + Text.value(kept));
            }
        }
        return value;
    }

    private UnsendableException converted(Field component, String how) {
        return new UnsendableException(
                "holds a " + Text.type(layout.type) + " whose constructor changes `" + component.getName()
                        + "` each time it runs" + how,
                "This JVM rebuilds a record through its constructor: move the conversion to a static factory method,"
                        + " or start java with " + FinalFields.FLAG + ".",
                null);
    }
}
