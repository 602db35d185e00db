package dev.dopar.internal.serial;

import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.LazyFields;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objenesis.instantiator.ObjectInstantiator;
import org.objenesis.strategy.StdInstantiatorStrategy;

/** How instances of one class are taken apart. */
public final class Layout {
    enum Route {
        FIELDS,
        RECORD,
        HOOKS,
        NONE
    }

    private static final Set<String> HOOKS = Set.of("writeObject", "readObject", "writeReplace", "readResolve");

    private static final ClassValue<Layout> LAYOUTS = new ClassValue<>() {
        @Override
        protected Layout computeValue(Class<?> type) {
            return new Layout(type);
        }
    };

    final Class<?> type;
    final Route route;

    /** The instance fields outside the JDK, but for transient ones. A record's are in its constructor's order. */
    final Field[] fields;

    final List<Field> transients = new ArrayList<>();

    /** Whether a superclass in the JDK holds state, which reflection cannot reach. */
    final boolean hasJdkState;

    private final int shape;
    private volatile @Nullable ObjectInstantiator<?> instantiator;
    private volatile Field @Nullable [] stateFields;

    private Layout(Class<?> type) {
        this.type = type;
        boolean serializable = Serializable.class.isAssignableFrom(type);
        boolean hooked = Externalizable.class.isAssignableFrom(type);
        boolean jdkState = ClassOrigin.isJdk(type) || ClassLoader.class.isAssignableFrom(type);
        List<Field> found = new ArrayList<>();
        for (Class<?> owner = type; owner != null && owner != Object.class; owner = owner.getSuperclass()) {
            boolean ownHooks = serializable && hasHooks(owner);
            hooked |= ownHooks;
            if (ClassOrigin.isJdk(owner)) {
                jdkState |=
                        ownHooks || !instanceFields(owner, new ArrayList<>()).isEmpty();
            } else {
                found.addAll(0, instanceFields(owner, transients));
            }
        }
        hasJdkState = jdkState;
        route = type.isHidden() && !serializable ? Route.NONE : route(type, hooked, jdkState);
        if (type.isRecord() && !jdkState) {
            List<String> order = new ArrayList<>();
            for (RecordComponent component : type.getRecordComponents()) {
                order.add(component.getName());
            }
            found.sort(Comparator.comparingInt(field -> order.indexOf(field.getName())));
        }
        fields = found.toArray(new Field[0]);
        int hash = 0;
        for (Field field : fields) {
            if (route == Route.FIELDS || route == Route.RECORD) {
                field.setAccessible(true);
                hash = 31 * hash + (field.getName() + field.getType().getName()).hashCode();
            } else {
                field.trySetAccessible();
            }
        }
        shape = hash;
    }

    static Layout of(Class<?> type) {
        return LAYOUTS.get(type);
    }

    /** The fields that travel with an object of one of the user's classes. */
    public static List<Field> fieldsOf(Class<?> type) {
        return List.of(of(type).fields);
    }

    /** Changes when bytes written field by field no longer fit the class. */
    static int shapeOf(Class<?> type) {
        return type.isArray() || Enum.class.isAssignableFrom(type) || ClassOrigin.isJdk(type) ? 0 : of(type).shape;
    }

    /** An instance on which no constructor has run. */
    Object allocate() {
        ObjectInstantiator<?> known = instantiator;
        if (known == null) {
            known = new StdInstantiatorStrategy().newInstantiatorOf(type);
            instantiator = known;
        }
        return known.newInstance();
    }

    /** The fields without those that are caches. */
    Field[] stateFields() {
        Field[] known = stateFields;
        if (known == null) {
            known = Arrays.stream(fields)
                    .filter(field -> !LazyFields.isLazy(field))
                    .toArray(Field[]::new);
            stateFields = known;
        }
        return known;
    }

    private static Route route(Class<?> type, boolean hooked, boolean jdkState) {
        if (type.getName().equals("dev.dopar.Cluster") || type.getName().equals("dev.dopar.Job")) {
            return Route.NONE;
        } else if (hooked || jdkState) {
            return Serializable.class.isAssignableFrom(type) ? Route.HOOKS : Route.NONE;
        }
        return type.isRecord() ? Route.RECORD : Route.FIELDS;
    }

    private static boolean hasHooks(Class<?> owner) {
        for (Method method : owner.getDeclaredMethods()) {
            if (HOOKS.contains(method.getName()) && !Modifier.isStatic(method.getModifiers())) {
                return true;
            }
        }
        for (Field field : owner.getDeclaredFields()) {
            if (field.getName().equals("serialPersistentFields")) {
                return true;
            }
        }
        return false;
    }

    /** Sorted by name, since reflection promises no order. */
    private static Collection<Field> instanceFields(Class<?> owner, List<Field> transients) {
        Map<String, Field> fields = new TreeMap<>();
        for (Field field : owner.getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers())) {
                continue;
            }
            if (Modifier.isTransient(field.getModifiers())) {
                transients.add(field);
            } else {
                fields.put(field.getName(), field);
            }
        }
        return fields.values();
    }
}
