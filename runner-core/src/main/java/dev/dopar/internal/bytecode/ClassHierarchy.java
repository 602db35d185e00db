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

/** Resolves the class, field and method names in bytecode as the JVM would, without initializing any class. */
public final class ClassHierarchy {
    /** A method, with the class that declares it. */
    public static final class DeclaredMethod {
        public final Class<?> owner;
        public final MethodSummary method;

        DeclaredMethod(Class<?> owner, MethodSummary method) {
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

    /** Returns the class, or null if it is missing, an array or the JDK's. Most of the JDK's are not even loaded. */
    public static @Nullable Class<?> resolveOutsideJdk(Class<?> from, String internalName) {
        Class<?> type =
                internalName.startsWith("java/") || internalName.startsWith("[") ? null : resolve(from, internalName);
        return type == null || ClassOrigin.isJdk(type) ? null : type;
    }

    /** Returns the class and its superclasses, nearest first, then their interfaces. */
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

    /** Returns those {@link #supertypes} that are the user's, or none if the class itself is not. */
    public static List<Class<?>> userSupertypes(@Nullable Class<?> type, Class<?> userClass) {
        List<Class<?>> users = new ArrayList<>();
        if (type != null && ClassOrigin.isUserClass(type, userClass)) {
            for (Class<?> supertype : supertypes(type)) {
                if (ClassOrigin.isUserClass(supertype, userClass)) {
                    users.add(supertype);
                }
            }
        }
        return users;
    }

    /** Returns the names of the methods through which the JDK or a library can call a class of the user's. */
    public static Set<String> callbacksOf(Class<?> type, Class<?> userClass) {
        Set<String> names = new HashSet<>();
        for (Class<?> supertype : supertypes(type)) {
            try {
                for (Method method : ClassOrigin.isUserClass(supertype, userClass)
                        ? new Method[0]
                        : supertype.getDeclaredMethods()) {
                    if (!Modifier.isStatic(method.getModifiers()) && !Modifier.isPrivate(method.getModifiers())) {
                        names.add(method.getName());
                    }
                }
            } catch (LinkageError e) {
                // The library's class refers to a missing optional dependency.
            }
        }
        return names;
    }

    /** Returns the names of a class's own instance methods. Unlike reflection, this loads no class that they name. */
    public static List<String> instanceMethodsOf(Class<?> type) {
        return ClassSummary.of(type).methods.values().stream()
                .filter(method -> !method.isStatic())
                .map(method -> method.name)
                .toList();
    }

    /** Returns whether a class outside the JDK gives this one its {@code hashCode()}. It loads no other class. */
    public static boolean overridesHashCode(Class<?> type) {
        return method(type, "hashCode()I") != null;
    }

    /** Returns the field that code in {@code from} refers to, or null if it is missing or the JDK's. */
    public static @Nullable Field field(Class<?> from, Member field) {
        for (Class<?> owner : supertypesOutsideJdk(resolveOutsideJdk(from, field.owner()))) {
            try {
                return owner.getDeclaredField(field.name());
            } catch (NoSuchFieldException | LinkageError e) {
                // A supertype may declare it.
            }
        }
        return null;
    }

    /** Returns the method that code in {@code from} names, not an override; null if it is missing or the JDK's. */
    public static @Nullable DeclaredMethod method(Class<?> from, Member call) {
        return method(resolveOutsideJdk(from, call.owner()), call.name() + call.descriptor());
    }

    static @Nullable DeclaredMethod method(@Nullable Class<?> type, String signature) {
        for (Class<?> owner : supertypesOutsideJdk(type)) {
            MethodSummary method = ClassSummary.of(owner).methods.get(signature);
            if (method != null) {
                return new DeclaredMethod(owner, method);
            }
        }
        return null;
    }

    public static boolean isGroovy(Class<?> type) {
        return isA(type, "groovy.lang.GroovyObject");
    }

    /** Returns whether a type is, extends or implements the named one, which dopar cannot link to. */
    public static boolean isA(Class<?> type, String name) {
        for (Class<?> implemented : type.getInterfaces()) {
            if (isA(implemented, name)) {
                return true;
            }
        }
        return type.getName().equals(name) || (type.getSuperclass() != null && isA(type.getSuperclass(), name));
    }
}
