package dev.dopar.internal.value.v1;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.codec.ClassLayout;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * How checkpoint format version 1 split up the objects of a class: by their serialization methods if they had any, and
 * otherwise by their non-transient fields.
 */
final class V1Layout {
    enum Route {
        FIELDS,
        RECORD,
        SERIAL_FORM,
        NONE
    }

    private static final ClassCache<V1Layout> LAYOUTS = ClassCache.of(V1Layout::new);

    final Route route;
    final Field[] fields;
    final boolean hasJdkState;

    private V1Layout(Class<?> type) {
        boolean serializable = Serializable.class.isAssignableFrom(type);
        boolean hasSerialMethods = Externalizable.class.isAssignableFrom(type);
        boolean jdkState = ClassOrigin.isJdk(type) || ClassLoader.class.isAssignableFrom(type);
        List<Field> found = new ArrayList<>();
        for (Class<?> owner = type; owner != null && owner != Object.class; owner = owner.getSuperclass()) {
            boolean declaresSerialMethods =
                    serializable && !ClassLayout.serializationMethodsOf(owner).isEmpty();
            List<Field> own = Arrays.stream(owner.getDeclaredFields())
                    .filter(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0)
                    .sorted(Comparator.comparing(Field::getName))
                    .toList();
            hasSerialMethods |= declaresSerialMethods;
            if (ClassOrigin.isJdk(owner)) {
                jdkState |= declaresSerialMethods || !own.isEmpty();
            } else {
                found.addAll(0, own);
            }
        }
        hasJdkState = jdkState;
        if (hasSerialMethods || jdkState || (type.isHidden() && !serializable)) {
            route = serializable ? Route.SERIAL_FORM : Route.NONE;
        } else {
            route = type.isRecord() ? Route.RECORD : Route.FIELDS;
        }
        if (type.isRecord() && !jdkState) {
            List<String> order = Arrays.stream(type.getRecordComponents())
                    .map(RecordComponent::getName)
                    .toList();
            found.sort(Comparator.comparingInt(field -> order.indexOf(field.getName())));
        }
        fields = found.toArray(new Field[0]);
        found.forEach(Field::trySetAccessible);
    }

    static V1Layout of(Class<?> type) {
        return LAYOUTS.get(type);
    }
}
