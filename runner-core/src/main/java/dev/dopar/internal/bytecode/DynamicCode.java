package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.ClassHierarchy.Declared;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Code whose calls its instructions do not name, so that the static fields which it reads are hidden. */
public final class DynamicCode {
    private static final Set<String> CALLS = Set.of(
            "java/lang/reflect/Method.invoke",
            "java/lang/reflect/Constructor.newInstance",
            "java/lang/reflect/Field.get",
            "java/lang/reflect/Field.getInt",
            "java/lang/reflect/Field.getLong",
            "java/lang/reflect/Field.getDouble",
            "java/lang/reflect/Field.getBoolean",
            "java/lang/Class.newInstance",
            "java/lang/invoke/MethodHandle.invoke",
            "java/lang/invoke/MethodHandle.invokeExact",
            "java/lang/invoke/MethodHandle.invokeWithArguments",
            "java/util/ServiceLoader.load",
            "javax/script/ScriptEngine.eval",
            "groovy/lang/GroovyShell.evaluate");

    private DynamicCode() {}

    public static boolean isGroovy(Class<?> type) {
        return ClassHierarchy.isA(type, "groovy.lang.GroovyObject");
    }

    /** The call as the user would write it, if it is such a one; else "". */
    static String nameOf(Member call) {
        String name = call.owner() + "." + call.name();
        return CALLS.contains(name) ? name.substring(name.lastIndexOf('/') + 1) : "";
    }

    /**
     * The user's static fields that the program sets, that are not sent, and that only such a call would read: either
     * a method that nothing calls by name reads them, or none does but those that set them.
     */
    static List<Field> hiddenFrom(ReachableCode reach, NonTaskMethods program, Set<Field> changed) {
        Set<String> called = new HashSet<>(List.of("main([Ljava/lang/String;)V", "main()V"));
        for (Declared declared : program.methods) {
            Stream.concat(declared.method.directCalls.stream(), declared.method.virtualCalls.stream())
                    .forEach(call -> called.add(call.name() + call.descriptor()));
        }
        Set<Field> set = new HashSet<>(changed);
        Set<Field> readByName = new HashSet<>();
        Set<Field> readOtherwise = new HashSet<>();
        for (Declared declared : program.methods) {
            MethodSummary method = declared.method;
            Set<Field> written = new HashSet<>();
            method.staticsWritten.forEach(field -> written.add(ClassHierarchy.field(declared.owner, field)));
            if (!written.isEmpty() && program.all.stream().anyMatch(other -> other.method == method)) {
                set.addAll(written);
            }
            for (Member used : method.staticFields) {
                Field field = ClassHierarchy.field(declared.owner, used);
                if (!called.contains(method.name + method.descriptor)) {
                    readOtherwise.add(field);
                } else if (!written.contains(field)) {
                    readByName.add(field);
                }
            }
        }
        return set.stream()
                .filter(field -> field != null
                        && !field.isSynthetic()
                        && ClassOrigin.isUsers(field.getDeclaringClass(), reach.anchor))
                .filter(field -> !reach.statics().contains(field))
                .filter(field -> readOtherwise.contains(field) || !readByName.contains(field))
                .sorted(Comparator.comparing(Field::toString))
                .toList();
    }
}
