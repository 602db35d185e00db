package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Infers from a class's bytecode what its instance fields are for: a lazy cache, a hash code or a native pointer. The
 * codecs use this to decide how to copy and compare a field.
 */
public final class FieldUsage {
    private static final String HASH_CODE = "hashCode()I";

    /** How many levels of static helper methods are searched for the call that hashes a key. */
    private static final int HASHING_DEPTH = 2;

    /** How a class's methods use the hash codes of other objects. */
    public enum Hashing {
        NONE,
        BY_HASH_CODE,
        BY_IDENTITY
    }

    private FieldUsage() {}

    /**
     * Returns whether the object sets the field again when it finds it empty. With {@code deserialized}, its
     * serialization methods have run, so any write outside a constructor counts.
     */
    public static boolean isRefilled(Class<?> type, Field field, boolean deserialized) {
        boolean tested = false;
        boolean written = false;
        for (MethodSummary method : methodsOf(type)) {
            if (!method.name.equals("<init>")) {
                boolean writes = method.fieldsWritten.contains(field.getName());
                written |= writes;
                tested |= method.fieldsTested.contains(field.getName()) && (writes || callsOwnMethodForEffect(method));
            }
        }
        return written && (tested || deserialized);
    }

    /** Returns whether deserialization takes the field from a pool or registry, of which each process has its own. */
    public static boolean isLookedUp(Field field) {
        Class<?> owner = field.getDeclaringClass();
        for (MethodSummary method : ClassSummary.of(owner).methods.values()) {
            Invocation source = method.fieldsSetByCalls.get(field.getName());
            if (source != null && method.name.matches("readObject|readExternal")) {
                return usesRegistry(owner, source, 2);
            }
        }
        return false;
    }

    private static boolean usesRegistry(Class<?> from, Invocation call, int depth) {
        if (call.method.name().equals("intern")
                || (call.subject.isRoot && call.method.owner().endsWith("Map"))) {
            return true;
        }
        ClassHierarchy.DeclaredMethod called =
                call.isStatic && depth > 0 ? ClassHierarchy.method(from, call.method) : null;
        return called != null
                && called.method.invocations.stream().anyMatch(inner -> usesRegistry(called.owner, inner, depth - 1));
    }

    private static boolean callsOwnMethodForEffect(MethodSummary method) {
        return method.invocations.stream().anyMatch(call -> call.subject.parameter == 0 && call.forEffect);
    }

    /** Returns whether the class reads the field only in {@code hashCode} and {@code equals}, so that it holds no other data. */
    public static boolean isReadOnlyToHash(Class<?> type, Field field) {
        // Other classes may read a field that is not private, so its value must also come from the object alone.
        boolean isHidden = (field.getModifiers() & (Modifier.PRIVATE | Modifier.PROTECTED)) != 0;
        return methodsOf(type).stream()
                .filter(method -> method.fieldsRead.contains(field.getName()))
                .allMatch(method ->
                        method.name.matches("hashCode|equals|<init>") && (isHidden || method.staticFields.isEmpty()));
    }

    /**
     * Returns whether a private transient field is assigned only by a getter that tests it and returns it. No other code
     * can tell whether such a field has been filled yet.
     */
    public static boolean isFilledByItsGetter(Field field) {
        if (!Modifier.isPrivate(field.getModifiers()) || !Modifier.isTransient(field.getModifiers())) {
            return false;
        }
        List<MethodSummary> users = Arrays.stream(field.getDeclaringClass().getNestMembers())
                .filter(member -> member == field.getDeclaringClass()
                        || ClassSummary.of(member).code().stream()
                                .anyMatch(method ->
                                        method.fieldOwners.contains(Type.getInternalName(field.getDeclaringClass()))))
                .flatMap(member -> ClassSummary.of(member).methods.values().stream())
                .filter(method -> !method.name.equals("<init>") && method.fieldsWritten.contains(field.getName()))
                .toList();
        return users.size() == 1
                && users.get(0).descriptor.startsWith("()L")
                && users.get(0).fieldsTested.contains(field.getName());
    }

    /**
     * Returns whether a getter assigns the field after a test, and other methods assign it only along with another field.
     * Stored fingerprints depend on the answer, so it must never change.
     */
    public static boolean isSetByTestingGetter(Field field) {
        boolean found = false;
        for (MethodSummary method :
                ClassSummary.of(field.getDeclaringClass()).methods.values()) {
            if (!method.name.equals("<init>") && method.fieldsWritten.contains(field.getName())) {
                boolean isGetter = method.descriptor.startsWith("()") && !method.descriptor.endsWith("V");
                if (isGetter && !Collections.disjoint(method.fieldsTested, method.fieldsWritten)) {
                    found = true;
                } else if (method.fieldsWritten.size() == 1 || method.fieldsRead.contains(field.getName())) {
                    return false;
                }
            }
        }
        return found && !Modifier.isFinal(field.getModifiers());
    }

    /** Returns whether {@code hashCode()} computes the field when it finds it zero. */
    public static boolean cachesHash(Class<?> type, Field field) {
        ClassHierarchy.DeclaredMethod hashCode = ClassHierarchy.method(type, HASH_CODE);
        return hashCode != null
                && hashCode.method.fieldsTested.contains(field.getName())
                && hashCode.method.fieldsWritten.contains(field.getName());
    }

    /** Returns whether {@code hashCode()} returns the field, and the method that sets it hashes more than text and numbers. */
    public static boolean storesHash(Class<?> type, Field field) {
        ClassHierarchy.DeclaredMethod hashCode = ClassHierarchy.method(type, HASH_CODE);
        return hashCode != null
                && hashCode.method.returned.stream().allMatch(value -> value.field.equals(field.getName()))
                && methodsOf(type).stream()
                        .filter(method -> method.fieldsWritten.contains(field.getName()))
                        .anyMatch(method -> hashingIn(type, method, HASHING_DEPTH) != Hashing.NONE);
    }

    /** Returns whether {@code hashCode()} may depend on the field. */
    public static boolean mayBeHashed(Class<?> type, Field field) {
        ClassHierarchy.DeclaredMethod hashCode = type.isRecord() ? null : ClassHierarchy.method(type, HASH_CODE);
        return hashCode == null
                || hashCode.method.fieldsRead.contains(field.getName())
                || hashCode.method.invocations.stream().anyMatch(call -> call.subject.parameter == 0)
                || hashCode.method.returned.stream().anyMatch(value -> !value.field.isEmpty());
    }

    /** Returns how a class hashes other objects, as a hash table does with its keys. */
    public static Hashing hashingOf(Class<?> type) {
        List<Class<?>> parts = new ArrayList<>(List.of(type));
        try {
            // A nested table may leave the hashing to its inner classes.
            Arrays.stream(type.getDeclaredClasses())
                    .filter(Set.class::isAssignableFrom)
                    .forEach(parts::add);
        } catch (LinkageError e) {
            // An inner class needs a missing optional dependency, so it is not in use.
        }
        Hashing found = Hashing.NONE;
        for (Class<?> part : parts) {
            for (MethodSummary method : methodsOf(part)) {
                if (!method.isStatic() && !method.name.matches("hashCode|equals|toString")) {
                    found = stronger(found, hashingIn(part, method, HASHING_DEPTH));
                }
            }
        }
        return found;
    }

    private static Hashing hashingIn(Class<?> owner, MethodSummary method, int depth) {
        Hashing found = Hashing.NONE;
        for (Invocation call : method.invocations) {
            Member called = call.method;
            boolean ofItself = !method.isStatic() && call.subject.parameter == 0;
            if (called.name().equals("identityHashCode") && !ofItself) {
                return Hashing.BY_IDENTITY;
            } else if (isHashCall(called) && !ofItself) {
                found = stronger(found, Hashing.BY_HASH_CODE);
            } else if (call.isStatic
                    && depth > 0
                    && called.descriptor().matches("\\(.*L.*\\)([IJ]|Ljava/lang/Object;)")) {
                ClassHierarchy.DeclaredMethod helper = ClassHierarchy.method(owner, called);
                found = helper == null ? found : stronger(found, hashingIn(helper.owner, helper.method, depth - 1));
            }
        }
        return found;
    }

    /** Matches a strategy's {@code hashCode(key)} too, but not text, numbers or their arrays, which hash stably. */
    private static boolean isHashCall(Member called) {
        return called.name().matches("hash|hashCode|computeHashCode|deepHashCode")
                && !called.owner().matches("java/lang/(String|Integer|Long|Double|Float|Boolean|Character)")
                && (called.descriptor().startsWith("()") || called.descriptor().contains("L"));
    }

    private static Hashing stronger(Hashing one, Hashing other) {
        return one.compareTo(other) >= 0 ? one : other;
    }

    /** Returns whether the field is passed to native code, or native code can read it from the object. */
    public static boolean reachesNativeCode(Class<?> type, Field field) {
        for (Class<?> owner : ClassHierarchy.supertypesOutsideJdk(type)) {
            for (MethodSummary method : ClassSummary.of(owner).methods.values()) {
                if (isNative(method)
                        || (method.fieldsRead.contains(field.getName())
                                && method.invocations.stream().anyMatch(call -> takesAddress(owner, call.method)))) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean takesAddress(Class<?> from, Member call) {
        if (!Arrays.asList(Type.getArgumentTypes(call.descriptor())).contains(Type.LONG_TYPE)) {
            return false;
        }
        ClassHierarchy.DeclaredMethod called = ClassHierarchy.method(from, call);
        return called == null
                ? call.owner().endsWith("/Unsafe")
                : isNative(called.method)
                        || called.method.invocations.stream()
                                .anyMatch(inner -> inner.method.owner().endsWith("/Unsafe"));
    }

    private static boolean isNative(MethodSummary method) {
        return (method.access & Opcodes.ACC_NATIVE) != 0;
    }

    /** Returns the static reference fields that a class uses, each mapped to whether it is compared by {@code ==}. */
    public static Map<Field, Boolean> constantsUsedBy(Class<?> type) {
        Map<Member, Boolean> named = new LinkedHashMap<>();
        for (MethodSummary method : ClassSummary.of(type).code()) {
            method.staticFields.forEach(used -> named.putIfAbsent(used, false));
            method.staticsCompared.forEach(used -> named.put(used, true));
        }
        Map<Field, Boolean> used = new LinkedHashMap<>();
        named.forEach((member, compared) -> {
            Field field = member.descriptor().length() == 1 ? null : ClassHierarchy.field(type, member);
            if (field != null) {
                used.merge(field, compared, Boolean::logicalOr);
            }
        });
        return used;
    }

    private static List<MethodSummary> methodsOf(Class<?> type) {
        List<MethodSummary> methods = new ArrayList<>();
        for (Class<?> owner = type; owner != null && !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            methods.addAll(ClassSummary.of(owner).methods.values());
        }
        return methods;
    }

    /** Returns whether a constructor does nothing but assign its parameters to fields, in their order. */
    public static boolean onlyAssignsParameters(Constructor<?> constructor) {
        List<Object> code = CodeDigest.instructionsOf(
                constructor.getDeclaringClass(), "<init>" + Type.getConstructorDescriptor(constructor));
        // After the call of super(), each field takes three instructions: this, the parameter and the assignment.
        Field[] fields = Arrays.stream(constructor.getDeclaringClass().getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers()))
                .toArray(Field[]::new);
        boolean assigns = code.size() == 3 * fields.length + 3;
        for (int i = 0, slot = 1; assigns && i < fields.length; i++) {
            Type type = Type.getType(fields[i].getType());
            assigns = code.get(3 * i + 3).equals(List.of(type.getOpcode(Opcodes.ILOAD), slot))
                    && ((List<?>) code.get(3 * i + 4)).contains(fields[i].getName());
            slot += type.getSize();
        }
        return assigns;
    }
}
