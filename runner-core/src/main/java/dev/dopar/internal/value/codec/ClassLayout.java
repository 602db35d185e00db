package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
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

/** The instance fields and serialization methods of one class, and the resulting way to copy its objects. Cached. */
public final class ClassLayout {
    enum Route {
        FIELDS,
        RECORD,
        /** Some of the state is in JDK or inaccessible fields, which only Java serialization can reach. */
        SERIAL_FORM,
        NONE
    }

    private static final ClassCache<ClassLayout> LAYOUTS = ClassCache.of(ClassLayout::new);

    final Class<?> type;
    final Route route;

    /** The instance fields declared outside the JDK, including transient ones. A record's are in component order. */
    final Field[] fields;

    /** Whether the class has serialization methods, or is Externalizable. */
    final boolean hasSerializationMethods;

    /** Whether the class has a writeReplace or readResolve method. */
    final boolean replacesOrResolves;

    /** Whether the class uses default serialization to write its fields, so that transient ones are not its state. */
    public final boolean dropsTransients;

    /** The class that declares the writeReplace method, if there is one. */
    final @Nullable Class<?> writeReplaceOwner;

    /** The JDK class that this class is or extends, if that is rebuilt through its constructor. */
    final @Nullable JdkSuperclass jdkSuperclass;

    private final int shape;
    private volatile @Nullable ObjectInstantiator<?> instantiator;

    private ClassLayout(Class<?> type) {
        this.type = type;
        boolean serializable = Serializable.class.isAssignableFrom(type);
        Set<String> methods = new HashSet<>();
        boolean jdkState = ClassOrigin.isJdk(type) || ClassLoader.class.isAssignableFrom(type);
        List<Field> found = new ArrayList<>();
        Class<?> replacing = null;
        for (Class<?> owner = type; owner != null && owner != Object.class; owner = owner.getSuperclass()) {
            Set<String> own = serializable ? serializationMethodsOf(owner) : Set.of();
            methods.addAll(own);
            replacing = replacing == null && own.contains("writeReplace") ? owner : replacing;
            if (ClassOrigin.isJdk(owner)) {
                jdkState |= !own.isEmpty() || holdsState(owner);
            } else {
                found.addAll(0, instanceFields(owner));
            }
        }
        hasSerializationMethods = !methods.isEmpty() || Externalizable.class.isAssignableFrom(type);
        replacesOrResolves = methods.contains("writeReplace") || methods.contains("readResolve");
        writeReplaceOwner = replacing;
        dropsTransients = serializable
                && replacing == null
                && !methods.contains("writeObject")
                && !Externalizable.class.isAssignableFrom(type);
        jdkSuperclass = jdkState ? JdkSuperclass.of(type) : null;
        boolean closed = hasSerializationMethods && found.removeIf(field -> !field.trySetAccessible());
        route = route(type, (jdkState && jdkSuperclass == null) || closed);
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

    /** Returns a hash of the fields' names and types, which changes when encoded objects stop fitting the class. */
    public static int shapeOf(Class<?> type) {
        return type.isArray() || Enum.class.isAssignableFrom(type) || ClassOrigin.isJdk(type) ? 0 : of(type).shape;
    }

    /** Returns whether a map or collection class is the JDK's or dopar's, or extends a concrete one of the JDK's. */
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

    /** Returns whether {@link #fields} hold all of an object's state. */
    boolean isAllFields() {
        return (route == Route.FIELDS || route == Route.RECORD) && jdkSuperclass == null;
    }

    /** Creates an instance without running any constructor. */
    public Object allocate() {
        ObjectInstantiator<?> known = instantiator;
        if (known == null) {
            known = new StdInstantiatorStrategy().newInstantiatorOf(type);
            instantiator = known;
        }
        return known.newInstance();
    }

    private static Route route(Class<?> type, boolean hidesState) {
        if (type.isHidden()
                || UnsendableTypes.isClusterOrJob(type)
                || UnsendableTypes.isConnection(type)
                || FrameworkRefusals.refusalOf(type) != null) {
            return Route.NONE;
        } else if (hidesState) {
            return Serializable.class.isAssignableFrom(type) ? Route.SERIAL_FORM : Route.NONE;
        }
        return type.isRecord() ? Route.RECORD : Route.FIELDS;
    }

    /** Returns the serialization methods, and serialPersistentFields, that this class itself declares, by name. */
    public static Set<String> serializationMethodsOf(Class<?> owner) {
        Set<String> methods = new HashSet<>();
        try {
            for (Method method : owner.getDeclaredMethods()) {
                if (!Modifier.isStatic(method.getModifiers())) {
                    methods.add(method.getName());
                }
            }
        } catch (NoClassDefFoundError e) {
            methods.addAll(ClassHierarchy.instanceMethodsOf(owner));
        }
        methods.retainAll(List.of("writeObject", "readObject", "writeReplace", "readResolve"));
        for (Field field : owner.getDeclaredFields()) {
            if (field.getName().equals("serialPersistentFields")) {
                methods.add(field.getName());
            }
        }
        return methods;
    }

    /** Ignores transient fields, which in the JDK are caches and counters, such as an {@code AbstractMap}'s views. */
    private static boolean holdsState(Class<?> jdkClass) {
        for (Field field : jdkClass.getDeclaredFields()) {
            if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0) {
                return true;
            }
        }
        return false;
    }

    /** Returns the fields sorted by name, since reflection promises no order. */
    private static Collection<Field> instanceFields(Class<?> owner) {
        Map<String, Field> fields = new TreeMap<>();
        for (Field field : owner.getDeclaredFields()) {
            if (CapturedVariables.isCopied(field)) {
                fields.put(field.getName(), field);
            }
        }
        return fields.values();
    }
}
