package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.MethodSummary.Member;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Resolves the names in bytecode as the JVM would, without initializing any class. */
public final class ClassHierarchy {
    /** A method, with the class that declares it. */
    static final class Declared {
        final Class<?> owner;
        final MethodSummary method;

        Declared(Class<?> owner, MethodSummary method) {
            this.owner = owner;
            this.method = method;
        }
    }

    private ClassHierarchy() {}

    static @Nullable Class<?> resolve(Class<?> from, String internalName) {
        try {
            return Class.forName(internalName.replace('/', '.'), false, from.getClassLoader());
        } catch (ClassNotFoundException | LinkageError e) {
            return null;
        }
    }

    /** Null also for the JDK's classes and arrays, which are mostly told by name and not loaded. */
    public static @Nullable Class<?> resolveOutsideJdk(Class<?> from, String internalName) {
        Class<?> type =
                internalName.startsWith("java/") || internalName.startsWith("[") ? null : resolve(from, internalName);
        return type == null || ClassOrigin.isJdk(type) ? null : type;
    }

    /** The class and its superclasses, nearest first, then their interfaces. */
    public static List<Class<?>> supertypes(Class<?> type) {
        List<Class<?>> all = new ArrayList<>();
        for (Class<?> current = type; current != null; current = current.getSuperclass()) {
            all.add(current);
        }
        for (int i = 0; i < all.size(); i++) {
            for (Class<?> implemented : all.get(i).getInterfaces()) {
                if (!all.contains(implemented)) {
                    all.add(implemented);
                }
            }
        }
        return all;
    }

    static List<Class<?>> supertypesOutsideJdk(@Nullable Class<?> type) {
        List<Class<?>> outside = new ArrayList<>();
        for (Class<?> supertype : type == null ? List.<Class<?>>of() : supertypes(type)) {
            if (!ClassOrigin.isJdk(supertype)) {
                outside.add(supertype);
            }
        }
        return outside;
    }

    /** Those of the {@link #supertypes} that are the user's, if the class itself is. */
    public static List<Class<?>> usersSupertypes(@Nullable Class<?> type, Class<?> anchor) {
        List<Class<?>> users = new ArrayList<>();
        if (type != null && ClassOrigin.isUsers(type, anchor)) {
            for (Class<?> supertype : supertypes(type)) {
                if (ClassOrigin.isUsers(supertype, anchor)) {
                    users.add(supertype);
                }
            }
        }
        return users;
    }

    /** The names of the methods through which the JDK or a library can call a class of the user's. */
    public static Set<String> callbacksOf(Class<?> type, Class<?> anchor) {
        Set<String> names = new HashSet<>();
        for (Class<?> supertype : supertypes(type)) {
            try {
                for (Method method :
                        ClassOrigin.isUsers(supertype, anchor) ? new Method[0] : supertype.getDeclaredMethods()) {
                    if (!Modifier.isStatic(method.getModifiers()) && !Modifier.isPrivate(method.getModifiers())) {
                        names.add(method.getName());
                    }
                }
            } catch (LinkageError e) {
                // A library class that names a missing optional dependency.
            }
        }
        return names;
    }

    /** A field outside the JDK, as code in {@code from} names it. */
    static @Nullable Field field(Class<?> from, Member field) {
        for (Class<?> owner : supertypesOutsideJdk(resolveOutsideJdk(from, field.owner()))) {
            try {
                return owner.getDeclaredField(field.name());
            } catch (NoSuchFieldException | LinkageError e) {
                // A supertype may declare it.
            }
        }
        return null;
    }

    /** A method outside the JDK, as code in {@code from} names it. Overrides are not looked for. */
    static @Nullable Declared method(Class<?> from, Member call) {
        return method(resolveOutsideJdk(from, call.owner()), call.name() + call.descriptor());
    }

    static @Nullable Declared method(@Nullable Class<?> type, String signature) {
        for (Class<?> owner : supertypesOutsideJdk(type)) {
            MethodSummary method = ClassSummary.of(owner).methods.get(signature);
            if (method != null) {
                return new Declared(owner, method);
            }
        }
        return null;
    }

    /** For a class or an interface that dopar cannot link to. */
    public static boolean isA(Class<?> type, String name) {
        for (Class<?> implemented : type.getInterfaces()) {
            if (isA(implemented, name)) {
                return true;
            }
        }
        return type.getName().equals(name) || (type.getSuperclass() != null && isA(type.getSuperclass(), name));
    }
}
