package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.ObjectContent;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lists the parts of an object that cannot have been replaced since it was created, in the same order in every process.
 * A path through such parts identifies an object inside a constant.
 */
public final class FinalParts {
    private FinalParts() {}

    /** Returns the parts, with null for each one that can be replaced. */
    public static List<@Nullable Object> of(Object value) {
        List<@Nullable Object> parts = new ArrayList<>();
        if (value instanceof Enum) {
            for (Field field : ClassOrigin.isJdk(value.getClass())
                    ? List.<Field>of()
                    : ClassLayout.of(value.getClass()).fields()) {
                parts.add(Modifier.isFinal(field.getModifiers()) ? valueOf(field, value) : null);
            }
        } else if (!value.getClass().isArray()) {
            ObjectContent content = ObjectContent.of(value);
            boolean immutable =
                    content.typeName.startsWith("IMMUTABLE") || content.typeName.equals(BuiltinType.OPTIONAL.name());
            for (int i : CanonicalOrder.of(content)) {
                Field field = content.fieldAt(i);
                boolean fixed = field == null ? immutable : Modifier.isFinal(field.getModifiers());
                parts.add(fixed ? content.parts.get(i) : null);
            }
        }
        return parts;
    }

    private static @Nullable Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException e) {
            return null;
        }
    }
}
