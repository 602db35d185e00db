package dev.dopar.internal.warning;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Store;
import dev.dopar.internal.bytecode.OperandOrigin;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Guesses from a method's name whether a call is meant to mutate an object or only to query it. Comparing a library
 * object's state cannot tell, since a mapper fills caches and a formatter uses scratch space even for a query.
 */
final class MutatorHeuristics {
    private static final Set<String> MUTATING_VERBS = words("""
            accept accumulate acquire add append appendln clear compute dec decrement define delete disable drain enable
            enqueue feed fill flip inc increment insert install invalidate mark merge next observe offer poll pop
            prepend push put record register remove replace reset retain sample set shuffle sort swap take try
            unregister update""");

    private static final Set<String> QUERY_VERBS = words("""
            as assert await check close convert copy debug describe dump encode decode error evaluate find flush for
            format from get has info is lock log notify parse print printf println process query read render require
            select serialize to trace transform unlock validate verify visit wait warn write execute marshal unmarshal""");

    private static final Set<String> NEVER_NOUNS = words("add append decrement increment insert merge put remove");

    private static final Set<String> FACTORY_VERBS =
            words("as build builder clone convert copy create from load make new of open parse read to value");

    private static final Set<String> SETTER_VERBS = words(
            "add clear configure disable enable init initialize install put register remove reset set unregister use");

    private MutatorHeuristics() {}

    /** Returns whether the call, made in {@code from}, is meant to mutate its subject. */
    static boolean mutates(Class<?> from, Invocation call) {
        String name = call.method.name();
        String verb = verbOf(name);
        if (verb.equals("next") && call.subject.returnedBy != null && isIterator(call.method.owner())) {
            return false;
        } else if (name.endsWith("$eq") || (call.forEffect && verb.equals("write") && isBuffer(from, call))) {
            return true;
        } else if (MUTATING_VERBS.contains(verb) || hasSecondVerb(name, verb)) {
            // A static method that returns a new value, such as Math.addExact, mutates nothing.
            return !call.isStatic || call.forEffect;
        }
        return !QUERY_VERBS.contains(verb) && (call.forEffect || (!call.isStatic && returnsItself(from, call)));
    }

    /** Returns whether a later word is a mutating verb: {@code checkedAdd}, {@code getAndSet}, not {@code keySet}. */
    private static boolean hasSecondVerb(String name, String first) {
        for (int at = first.length(); at < name.length(); at++) {
            if (Character.isUpperCase(name.charAt(at))) {
                String word = Character.toLowerCase(name.charAt(at)) + verbOf(name.substring(at + 1));
                if (name.startsWith("And", at - 3)
                        ? MUTATING_VERBS.contains(word)
                        : !QUERY_VERBS.contains(first) && NEVER_NOUNS.contains(word)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean isBuffer(Class<?> from, Invocation call) {
        Class<?> type = call.isStatic ? null : ClassHierarchy.resolveOutsideJdk(from, call.method.owner());
        return type != null && (OutputStream.class.isAssignableFrom(type) || Appendable.class.isAssignableFrom(type));
    }

    /** Returns whether the call adds a part to its receiver, like {@code createRow(3)} or {@code createGraphics()}. */
    private static boolean makesPart(Invocation call) {
        return !call.isStatic
                && call.method.name().startsWith("create")
                && (call.method.descriptor().startsWith("(I)")
                        || call.method.name().equals("createGraphics"));
    }

    /** Adds the parameter types of a library routine such as {@code scale(2, matrix)}, which mutates an argument. */
    private static void addOutputs(Class<?> from, Invocation call, Set<String> types) {
        Class<?> routines = ClassHierarchy.resolveOutsideJdk(from, call.method.owner());
        for (Type parameter : Type.getArgumentTypes(call.method.descriptor())) {
            Class<?> type = parameter.getSort() == Type.OBJECT
                    ? ClassHierarchy.resolveOutsideJdk(from, parameter.getInternalName())
                    : null;
            if (routines != null && type != null && ClassOrigin.isLibraryClass(routines, from)) {
                types.add(type.getName());
            }
        }
    }

    private static boolean isIterator(String type) {
        return type.endsWith("Iterator") || type.endsWith("Enumeration");
    }

    /** Returns whether the call is of a static method that is named like one that changes a setting. */
    static boolean isSetter(Invocation call) {
        return call.isStatic && SETTER_VERBS.contains(verbOf(call.method.name()));
    }

    /** Adds the names of the classes whose objects the method may change. */
    static void addTypes(Class<?> owner, MethodSummary method, Set<String> types) {
        for (Invocation call : method.invocations) {
            if (makesPart(call) && call.subject != OperandOrigin.FRESH) {
                types.add(call.method.owner().replace('/', '.'));
            }
            if (mutates(owner, call)) {
                if (call.isStatic && typeOfSubject(call).isEmpty()) {
                    addOutputs(owner, call, types);
                }
                addType(owner, typeOfSubject(call), call.subject, types);
                // In registry.counter(name).inc(), the getter may create the counter, and so change the registry.
                Invocation getter = call.subject.returnedBy;
                if (call.forEffect
                        && isGetter(getter)
                        && MUTATING_VERBS.contains(verbOf(call.method.name()))
                        && !call.method.name().equals("reset")) {
                    types.add(requireNonNull(getter).method.owner().replace('/', '.'));
                }
            }
        }
        for (Store store : method.stores) {
            addType(owner, store.owner(), store.target(), types);
        }
    }

    /** Returns the internal name of the type that the call acts on, or "" for an array or a primitive. */
    static String typeOfSubject(Invocation call) {
        if (!call.isStatic) {
            return call.method.owner();
        }
        Type[] parameters = Type.getArgumentTypes(call.method.descriptor());
        return parameters.length > 0 && parameters[0].getSort() == Type.OBJECT ? parameters[0].getInternalName() : "";
    }

    private static void addType(Class<?> from, String type, OperandOrigin subject, Set<String> types) {
        if (subject == OperandOrigin.FRESH) {
            return;
        }
        // An array has no class that matters, but that the set is not empty does.
        types.add(type.equals("java/lang/Object") ? "" : type.replace('/', '.'));
        // A getter may return its object's own collection or array, as in multimap.get(key).add(value).
        for (Invocation getter = subject.returnedBy;
                getter != null && isGetter(getter) && isView(from, Type.getReturnType(getter.method.descriptor()));
                getter = getter.subject.returnedBy) {
            types.add(getter.method.owner().replace('/', '.'));
        }
    }

    private static boolean isGetter(@Nullable Invocation call) {
        return call != null && !call.isStatic && !FACTORY_VERBS.contains(verbOf(call.method.name()));
    }

    private static boolean isView(Class<?> from, Type type) {
        if (type.getSort() != Type.OBJECT || type.getInternalName().startsWith("java/util/")) {
            return type.getSort() >= Type.ARRAY;
        }
        Class<?> own = ClassHierarchy.resolveOutsideJdk(from, type.getInternalName());
        return own != null && (Collection.class.isAssignableFrom(own) || Map.class.isAssignableFrom(own));
    }

    /** Returns whether the method is a fluent setter, whatever its name: it takes arguments and returns this. */
    private static boolean returnsItself(Class<?> from, Invocation call) {
        if (!call.method.descriptor().endsWith(")L" + call.method.owner() + ";")
                || call.method.descriptor().startsWith("()")) {
            return false;
        }
        ClassHierarchy.DeclaredMethod declared = ClassHierarchy.method(from, call.method);
        if (declared == null || declared.method.returned.isEmpty()) {
            return false;
        }
        for (OperandOrigin value : declared.method.returned) {
            if (value.parameter != 0) {
                return false;
            }
        }
        return true;
    }

    private static String verbOf(String name) {
        int end = 0;
        while (end < name.length() && Character.isLowerCase(name.charAt(end))) {
            end++;
        }
        return name.substring(0, end);
    }

    private static Set<String> words(String text) {
        return new HashSet<>(Arrays.asList(text.replace('\n', ' ').split(" ", -1)));
    }
}
