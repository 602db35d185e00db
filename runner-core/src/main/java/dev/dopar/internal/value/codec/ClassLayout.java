package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.util.ClassCache;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objenesis.instantiator.ObjectInstantiator;
import org.objenesis.strategy.StdInstantiatorStrategy;

/** The fields of one class, and the way in which its objects travel. */
public final class ClassLayout {
    enum Route {
        FIELDS,
        RECORD,
        /** The JDK holds some of its state, and Java serialization is the only way to it. */
        SERIAL_FORM,
        NONE
    }

    private static final ClassCache<ClassLayout> LAYOUTS = ClassCache.of(ClassLayout::new);

    final Class<?> type;
    final Route route;

    /** The instance fields outside the JDK, transient ones too. A record's are in its constructor's order. */
    final Field[] fields;

    /** Whether it has serialization hooks. */
    final boolean hooked;

    /** Whether one of them is writeReplace or readResolve. */
    final boolean replaces;

    /** Whether it leaves it to Java serialization to write its fields, so that its transient ones are no part of it. */
    public final boolean dropsTransients;

    /** Whether it has a writeReplace. */
    final boolean writesStandIn;

    /** The class of the JDK's that it is or extends, if that is rebuilt through its constructor. */
    final @Nullable JdkSuperclass base;

    private final int shape;
    private volatile @Nullable ObjectInstantiator<?> instantiator;
    private volatile boolean @Nullable [] lazy;

    private ClassLayout(Class<?> type) {
        this.type = type;
        boolean serializable = Serializable.class.isAssignableFrom(type);
        Set<String> hooks = new HashSet<>();
        boolean jdkState = ClassOrigin.isJdk(type) || ClassLoader.class.isAssignableFrom(type);
        List<Field> found = new ArrayList<>();
        for (Class<?> owner = type; owner != null && owner != Object.class; owner = owner.getSuperclass()) {
            Set<String> own = serializable ? hooksOf(owner) : Set.of();
            hooks.addAll(own);
            if (ClassOrigin.isJdk(owner)) {
                jdkState |= !own.isEmpty() || holdsState(owner);
            } else {
                found.addAll(0, instanceFields(owner));
            }
        }
        hooked = !hooks.isEmpty() || Externalizable.class.isAssignableFrom(type);
        replaces = hooks.contains("writeReplace") || hooks.contains("readResolve");
        writesStandIn = hooks.contains("writeReplace");
        dropsTransients = serializable
                && !writesStandIn
                && !hooks.contains("writeObject")
                && !Externalizable.class.isAssignableFrom(type);
        base = jdkState ? JdkSuperclass.of(type) : null;
        boolean closed = hooked && found.removeIf(field -> !field.trySetAccessible());
        route = route(type, (jdkState && base == null) || closed);
        if (route == Route.RECORD) {
            List<String> order = new ArrayList<>();
            for (RecordComponent component : type.getRecordComponents()) {
                order.add(component.getName());
            }
            found.sort(Comparator.comparingInt(field -> order.indexOf(field.getName())));
        }
        fields = route == Route.NONE ? new Field[0] : found.toArray(new Field[0]);
        int hash = 0;
        for (Field field : fields) {
            field.setAccessible(true);
            hash = 31 * hash + (field.getName() + StoredNames.of(field.getType())).hashCode();
        }
        shape = hash;
    }

    public static ClassLayout of(Class<?> type) {
        return LAYOUTS.get(type);
    }

    /** Changes when bytes written field by field no longer fit the class. */
    public static int shapeOf(Class<?> type) {
        return type.isArray() || Enum.class.isAssignableFrom(type) || ClassOrigin.isJdk(type) ? 0 : of(type).shape;
    }

    /** Whether a map or a collection of this class is one of the JDK's, or extends one that holds its items. */
    public static boolean keepsItemsInJdk(Class<?> type) {
        if (ClassOrigin.isJdk(type) || ClassOrigin.isDopar(type)) {
            return true;
        }
        Class<?> nearest = type;
        while (!ClassOrigin.isJdk(nearest)) {
            nearest = nearest.getSuperclass();
        }
        return !Modifier.isAbstract(nearest.getModifiers())
                && (Map.class.isAssignableFrom(nearest) || Collection.class.isAssignableFrom(nearest));
    }

    public List<Field> fields() {
        return List.of(fields);
    }

    /** Whether setting its fields gives an object of this class all of another's state. */
    public static boolean isAllFields(Class<?> type) {
        return !type.isArray() && !ClassOrigin.isJdk(type) && of(type).route == Route.FIELDS && of(type).base == null;
    }

    /** An instance on which no constructor has run. */
    public Object allocate() {
        ObjectInstantiator<?> known = instantiator;
        if (known == null) {
            known = new StdInstantiatorStrategy().newInstantiatorOf(type);
            instantiator = known;
        }
        return known.newInstance();
    }

    /** Whether the field at this position only caches what the others say. */
    boolean isLazy(int position) {
        boolean[] known = lazy;
        if (known == null) {
            known = new boolean[fields.length];
            for (int i = 0; i < known.length; i++) {
                known[i] = FieldUsage.isLazy(fields[i]);
            }
            lazy = known;
        }
        return known[position];
    }

    private static Route route(Class<?> type, boolean hidesState) {
        if (type.isHidden()
                || UnsendableTypes.isCoordinators(type)
                || UnsendableTypes.isConnection(type)
                || FrameworkRefusals.refusalOf(type) != null) {
            return Route.NONE;
        } else if (hidesState) {
            return Serializable.class.isAssignableFrom(type) ? Route.SERIAL_FORM : Route.NONE;
        }
        return type.isRecord() ? Route.RECORD : Route.FIELDS;
    }

    /** The names of the serialization hooks that this very class declares. */
    public static Set<String> hooksOf(Class<?> owner) {
        Set<String> hooks = new HashSet<>();
        for (Method method : owner.getDeclaredMethods()) {
            if (!Modifier.isStatic(method.getModifiers())) {
                hooks.add(method.getName());
            }
        }
        hooks.retainAll(List.of("writeObject", "readObject", "writeReplace", "readResolve"));
        for (Field field : owner.getDeclaredFields()) {
            if (field.getName().equals("serialPersistentFields")) {
                hooks.add(field.getName());
            }
        }
        return hooks;
    }

    /** The JDK's transient fields are caches and counters, such as an {@code AbstractMap}'s views. */
    private static boolean holdsState(Class<?> jdkClass) {
        for (Field field : jdkClass.getDeclaredFields()) {
            if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0) {
                return true;
            }
        }
        return false;
    }

    /** Sorted by name, since reflection promises no order. */
    private static Collection<Field> instanceFields(Class<?> owner) {
        Map<String, Field> fields = new TreeMap<>();
        for (Field field : owner.getDeclaredFields()) {
            if (CapturedVariables.travels(field)) {
                fields.put(field.getName(), field);
            }
        }
        return fields.values();
    }
}
