package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/**
 * What one method's bytecode does: its calls, field accesses, allocations and lambdas, and the objects that they act
 * on. {@link MethodSummaryVisitor} fills it in, and the analyses in this package read it.
 */
final class MethodSummary {
    /** A reference to a field or method. {@code owner} is a class's internal name. */
    record Member(String owner, String name, String descriptor) {
        boolean isField() {
            return descriptor.charAt(0) != '(';
        }
    }

    /** A call, or a method reference. */
    static final class Invocation {
        final Member method;
        final boolean isStatic;

        /** The receiver, or a static method's first argument. */
        final OperandOrigin subject;

        /** Whether the method is void, or its result is discarded. */
        boolean forEffect;

        Invocation(Member method, boolean isStatic, OperandOrigin subject, boolean forEffect) {
            this.method = method;
            this.isStatic = isStatic;
            this.subject = subject;
            this.forEffect = forEffect;
        }
    }

    /** An assignment to a field of the class {@code owner}, or to an array element if {@code owner} is "". */
    record Store(String owner, OperandOrigin target) {}

    final int access;
    final String name;
    final String descriptor;
    final List<Member> directCalls = new ArrayList<>();
    final List<Member> virtualCalls = new ArrayList<>();
    final List<Invocation> invocations = new ArrayList<>();
    final List<Store> stores = new ArrayList<>();
    final List<LambdaCallSite> lambdas = new ArrayList<>();

    /** The static fields that the method uses, with one entry for each read or write. */
    final List<Member> staticFields = new ArrayList<>();

    final List<Member> staticsWritten = new ArrayList<>();

    /** Static fields that are an operand of {@code ==}. */
    final List<Member> staticsCompared = new ArrayList<>();

    final List<String> created = new ArrayList<>();
    final List<String> fieldsRead = new ArrayList<>();
    final Set<String> fieldOwners = new HashSet<>();
    final Set<String> fieldsWritten = new HashSet<>();

    /** The call whose result the method assigns to a field, by the field's name. */
    final Map<String, Invocation> fieldsSetByCalls = new HashMap<>(0);

    /** Fields that are read and at once compared with null or zero. */
    final Set<String> fieldsTested = new HashSet<>();

    final List<OperandOrigin> returned = new ArrayList<>();
    final Map<Integer, String> localNames = new HashMap<>();

    /** Whether the method applies {@code ==} to two objects, neither of which is the value of a static field. */
    boolean comparesReferences;

    int firstLine;

    /** For a part of a class initializer, the static field that it builds. The next two fields give its range. */
    String initializes = "";

    int firstInstruction;
    int endInstruction = Integer.MAX_VALUE;

    MethodSummary(int access, String name, String descriptor) {
        this.access = access;
        this.name = name;
        this.descriptor = descriptor;
    }

    boolean isStatic() {
        return (access & Opcodes.ACC_STATIC) != 0;
    }

    /** Returns whether the method is named as javac, Kotlin or Scala name a lambda's body. */
    boolean isLambdaBody() {
        return name.contains("lambda$") || name.contains("$anonfun$");
    }

    boolean isInitializer() {
        return name.equals("<clinit>");
    }

    /** Records the method that a lambda or method reference runs, as a call. */
    void addTarget(int kind, Member target, OperandOrigin receiver) {
        boolean virtual = kind == Opcodes.H_INVOKEVIRTUAL || kind == Opcodes.H_INVOKEINTERFACE;
        (virtual ? virtualCalls : directCalls).add(target);
        if (kind == Opcodes.H_NEWINVOKESPECIAL) {
            created.add(target.owner());
        } else {
            invocations.add(new Invocation(
                    target,
                    kind == Opcodes.H_INVOKESTATIC,
                    receiver,
                    target.descriptor().endsWith(")V")));
        }
    }
}
