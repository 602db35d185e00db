package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassHierarchy.DeclaredMethod;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import dev.dopar.internal.bytecode.NonTaskMethods;
import dev.dopar.internal.bytecode.ReachableCode;
import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Recognises reads of fields by reflection and by scripts. They pass no guard, so a worker cannot see them, and sends for
 * no value.
 */
final class DynamicCode {
    private static final Set<String> CALLS = Set.of(
            "java/lang/reflect/Field.get",
            "java/lang/reflect/Field.getInt",
            "java/lang/reflect/Field.getLong",
            "java/lang/reflect/Field.getDouble",
            "java/lang/reflect/Field.getBoolean",
            "java/lang/invoke/MethodHandles$Lookup.findStaticGetter",
            "java/lang/invoke/MethodHandles$Lookup.findStaticVarHandle",
            "javax/script/ScriptEngine.eval",
            "groovy/lang/GroovyShell.evaluate");

    private DynamicCode() {}

    /** Returns a name such as {@code Field.get} if the call is a dynamic one, or else "". */
    static String nameOf(Member call) {
        String name = call.owner() + "." + call.name();
        return CALLS.contains(name) ? name.substring(name.lastIndexOf('/') + 1) : "";
    }

    /**
     * Returns the user's static fields that the program sets, that are not sent, and that a dynamic call may read. Such
     * a field is read by a method that nothing calls directly, or by no method except those that set it.
     */
    static List<Field> hiddenFrom(ReachableCode reachable, NonTaskMethods program, Set<Field> changed) {
        Set<String> called = new HashSet<>(List.of("main([Ljava/lang/String;)V", "main()V"));
        for (DeclaredMethod declared : program.methods) {
            Stream.concat(declared.method.directCalls.stream(), declared.method.virtualCalls.stream())
                    .forEach(call -> called.add(call.name() + call.descriptor()));
        }
        Set<Field> set = new HashSet<>(changed);
        Set<Field> readByName = new HashSet<>();
        Set<Field> readOtherwise = new HashSet<>();
        for (DeclaredMethod declared : program.methods) {
            MethodSummary method = declared.method;
            Set<Field> written = new HashSet<>();
            method.staticsWritten.forEach(field -> written.add(ClassHierarchy.field(declared.owner, field)));
            if (!written.isEmpty() && program.programAndShared.stream().anyMatch(other -> other.method == method)) {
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
                        && ClassOrigin.isUserClass(field.getDeclaringClass(), reachable.userClass()))
                .filter(field -> !reachable.statics().contains(field))
                .filter(field -> readOtherwise.contains(field) || !readByName.contains(field))
                .sorted(Comparator.comparing(Field::toString))
                .toList();
    }
}
