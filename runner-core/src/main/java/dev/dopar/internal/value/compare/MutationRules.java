package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.value.codec.ObjectContent;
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
 * Decides whose changes count as a task's writes. The user's own objects and the JDK's collections always do. Any
 * other object may fill caches or use scratch space when it is only asked, so it counts only if the task's code sets
 * out to change objects of its class.
 */
public final class MutationRules {
    /** How the changes of an object are judged. Its parts inherit it. */
    enum Regard {
        /** In the user's own state. */
        OWN,
        /** Inside a library's object that tasks only ask. */
        ASKED,
        /** Inside a library's object that tasks change. */
        CHANGED,
        /** Inside a random generator. */
        RANDOM
    }

    private enum Role {
        USERS,
        /** An array, a collection or a box, which is its holder's. */
        STRUCTURE,
        LIBRARYS,
        /** A library's, of a class that tasks change. */
        WRITTEN,
        /** The same, but only through an interface of the JDK's, which says little of a library's insides. */
        MAYBE_WRITTEN
    }

    private final Class<?> anchor;
    private final Set<String> typesWritten;
    private final Map<Class<?>, Role> roles = new IdentityHashMap<>();

    /** {@code typesWritten} as in {@link ReachableCode#typesWritten}. */
    public MutationRules(Class<?> anchor, Set<String> typesWritten) {
        this.anchor = anchor;
        this.typesWritten = typesWritten;
    }

    public boolean isFor(Class<?> otherAnchor, Set<String> otherTypes) {
        return anchor == otherAnchor && typesWritten.equals(otherTypes);
    }

    /** For the state that {@code declarer} gives an object whose holder is regarded as {@code holder}. */
    Regard regard(Object value, Class<?> declarer, Regard holder) {
        Role role = roleOf(declarer);
        if (role == Role.STRUCTURE || holder == Regard.RANDOM) {
            return holder;
        } else if (isRandom(value) && holder != Regard.ASKED) {
            return Regard.RANDOM;
        } else if (role == Role.USERS) {
            return Regard.OWN;
        }
        role = isWritten(value.getClass());
        boolean changed = holder == Regard.CHANGED
                || role == Role.WRITTEN
                || (role == Role.MAYBE_WRITTEN && holder == Regard.OWN);
        return changed ? Regard.CHANGED : Regard.ASKED;
    }

    /** Whether it is a generator whose state cannot be read, and tasks draw from one of its class. */
    boolean isDrawnFromUnseen(Object value, ObjectContent content) {
        return content.isOpaque() && isRandom(value) && isWritten(value.getClass()) != Role.LIBRARYS;
    }

    /** For an object of the JDK's: whether its parts may count, as a document's elements do if tasks change some. */
    boolean mayHoldWritten(Object value) {
        Set<String> packages = value.getClass().getModule().getPackages();
        return value instanceof Optional
                || typesWritten.stream()
                        .anyMatch(type -> !type.startsWith("java.")
                                && packages.contains(type.substring(0, Math.max(0, type.lastIndexOf('.')))));
    }

    /** These two are not repeatable in the plain loop either. */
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
                    : ClassOrigin.isUsers(type, anchor) ? Role.USERS : isWritten(type);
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
            return Role.LIBRARYS;
        }
        Role role = Role.LIBRARYS;
        if (typesWritten.contains(type.getName())) {
            role = type.getName().startsWith("java.") ? Role.MAYBE_WRITTEN : Role.WRITTEN;
        }
        List<Class<?>> supertypes = new ArrayList<>(Arrays.asList(type.getInterfaces()));
        supertypes.add(type.getSuperclass());
        for (Class<?> supertype : supertypes) {
            Role inherited = role == Role.WRITTEN ? role : isWritten(supertype);
            role = inherited == Role.LIBRARYS ? role : inherited;
        }
        return role;
    }
}
