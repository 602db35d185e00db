package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.value.codec.ObjectContent;
import java.lang.reflect.Field;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Decides which mutations count as a task's writes, for the warning about lost writes. Those of the user's own objects
 * and of the JDK's collections always do. Any other object may fill caches or use scratch space when it is merely
 * queried, so it counts only if the task's code means to mutate objects of its class.
 */
public final class MutationRules {
    /** How the mutations of an object are judged. Its parts inherit this. */
    enum Scope {
        /** The object is part of the user's own state. */
        OWN,
        /** The object is inside a library's object that tasks only query, so its mutations do not count. */
        QUERIED,
        /** The object is inside a library's object that tasks mutate. */
        MUTATED,
        /** The object is inside a random generator. */
        RANDOM
    }

    private enum Role {
        USER,
        /** An array, a collection or a box, which is judged as its holder is. */
        STRUCTURE,
        LIBRARY,
        /** A library's class whose objects tasks mutate. */
        WRITTEN,
        /** A class that tasks mutate only through a JDK supertype, which says little about a library's internals. */
        MAYBE_WRITTEN
    }

    /** Marks the name of an assigned field among the names of the written types. */
    static final String FIELD = "#";

    /** Marks the name of a field whose value is changed where its getter returns it. */
    static final String THROUGH_GETTER = "()";

    /** Stands for the system properties among the names of the written types. */
    static final String PROPERTIES = "system properties";

    private final Class<?> userClass;
    private final Set<String> typesWritten;
    private final Map<Class<?>, Role> roles = new IdentityHashMap<>();

    /** Creates the rules for a task, given the classes whose objects it seems to mutate. */
    public MutationRules(Class<?> userClass, Set<String> typesWritten) {
        this.userClass = userClass;
        this.typesWritten = typesWritten;
    }

    public boolean isFor(Class<?> otherUserClass, Set<String> otherTypes) {
        return userClass == otherUserClass && typesWritten.equals(otherTypes);
    }

    /** Returns whether the task's code seems to mutate any object that it has not created. */
    boolean expectsWrites() {
        return !typesWritten.isEmpty();
    }

    /** Returns whether tasks seem to change the field only by calling its getter. */
    boolean isOnlyFilled(Field field) {
        return LazyFields.isLazy(field)
                || (LazyFields.hasDefault(field) && !typesWritten.contains(FIELD + field.getName()));
    }

    /** Returns whether tasks seem to change the collection that the field's getter returns, as with JAXB's classes. */
    boolean isChangedThroughItsGetter(Field field) {
        return typesWritten.contains(THROUGH_GETTER + field.getName());
    }

    /** Returns how to judge the state that {@code declarer} gives an object, given how its holder is judged. */
    Scope scopeOf(Object value, Class<?> declarer, Scope holder) {
        Role role = roleOf(declarer);
        if (role == Role.STRUCTURE || holder == Scope.RANDOM) {
            return holder;
        } else if (isRandom(value) && holder != Scope.QUERIED) {
            return Scope.RANDOM;
        } else if (role == Role.USER) {
            return Scope.OWN;
        }
        role = isWritten(value.getClass());
        boolean changed =
                holder == Scope.MUTATED || role == Role.WRITTEN || (role == Role.MAYBE_WRITTEN && holder == Scope.OWN);
        return changed ? Scope.MUTATED : Scope.QUERIED;
    }

    /** Returns whether the value is a random generator with unreadable state, of a class that tasks draw from. */
    boolean isUnreadableRandomInUse(Object value, ObjectContent content) {
        return content.isOpaque() && isRandom(value) && isWritten(value.getClass()) != Role.LIBRARY;
    }

    /** Returns whether the parts of a JDK object may count, as a document's elements do if tasks mutate elements. */
    boolean mayHoldWritten(Object value) {
        Set<String> packages = value.getClass().getModule().getPackages();
        return value instanceof Optional
                || typesWritten.stream()
                        .anyMatch(type -> !type.startsWith("java.")
                                && packages.contains(type.substring(0, Math.max(0, type.lastIndexOf('.')))));
    }

    /** Returns whether the value is a generator that is not repeatable in the plain loop either. */
    static boolean isUnrepeatable(Object value) {
        return value instanceof SecureRandom || value instanceof ThreadLocalRandom;
    }

    private static boolean isRandom(Object value) {
        if (value instanceof RandomGenerator) {
            return true;
        }
        for (Class<?> owner = value.getClass(); !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            for (Class<?> implemented : owner.getInterfaces()) {
                String name = implemented.getName();
                if (name.endsWith("RandomGenerator") || name.endsWith("RandomProvider")) {
                    return true;
                }
            }
        }
        return false;
    }

    private synchronized Role roleOf(Class<?> type) {
        Role role = roles.get(type);
        if (role == null) {
            role = isStructure(type)
                    ? Role.STRUCTURE
                    : ClassOrigin.isUserClass(type, userClass) ? Role.USER : isWritten(type);
            roles.put(type, role);
        }
        return role;
    }

    private static boolean isStructure(Class<?> type) {
        return type.isArray()
                || type.isHidden()
                || ((ClassOrigin.isJdk(type) || ClassOrigin.isDopar(type))
                        && (Collection.class.isAssignableFrom(type)
                                || Map.class.isAssignableFrom(type)
                                || Map.Entry.class.isAssignableFrom(type)
                                || CharSequence.class.isAssignableFrom(type)
                                || type == Optional.class
                                || type == BitSet.class
                                || type.getName().endsWith("Statistics")
                                || type.getPackageName().equals("java.util.concurrent.atomic")));
    }

    private Role isWritten(@Nullable Class<?> type) {
        if (type == null || typesWritten.isEmpty()) {
            return Role.LIBRARY;
        }
        Role role = Role.LIBRARY;
        if (typesWritten.contains(type.getName())) {
            role = type.getName().startsWith("java.") ? Role.MAYBE_WRITTEN : Role.WRITTEN;
        }
        List<Class<?>> supertypes = new ArrayList<>(Arrays.asList(type.getInterfaces()));
        supertypes.add(type.getSuperclass());
        for (Class<?> supertype : supertypes) {
            Role inherited = role == Role.WRITTEN ? role : isWritten(supertype);
            role = inherited == Role.LIBRARY ? role : inherited;
        }
        return role;
    }
}
