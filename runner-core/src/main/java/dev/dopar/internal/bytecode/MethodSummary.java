package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/** What one method refers to, and what it does to the objects that it handles. */
final class MethodSummary {
    /** A field or method of the class with this internal name. */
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

        /** Whether it gives nothing, or what it gives is dropped. */
        boolean forEffect;

        Invocation(Member method, boolean isStatic, OperandOrigin subject, boolean forEffect) {
            this.method = method;
            this.isStatic = isStatic;
            this.subject = subject;
            this.forEffect = forEffect;
        }
    }

    /** An assignment to a field of the class {@code owner}, or if that is "" to an array's element. */
    record Store(String owner, OperandOrigin target) {}

    final int access;
    final String name;
    final String descriptor;
    final List<Member> directCalls = new ArrayList<>();
    final List<Member> virtualCalls = new ArrayList<>();
    final List<Invocation> invocations = new ArrayList<>();
    final List<Store> stores = new ArrayList<>();
    final List<LambdaCallSite> lambdas = new ArrayList<>();

    /** One entry for each read or write. */
    final List<Member> staticFields = new ArrayList<>();

    final List<Member> staticsWritten = new ArrayList<>();

    /** Static fields that are an operand of {@code ==}. */
    final List<Member> staticsCompared = new ArrayList<>();

    final List<String> created = new ArrayList<>();
    final List<String> fieldsRead = new ArrayList<>();
    final Set<String> fieldOwners = new HashSet<>();
    final Set<String> fieldsWritten = new HashSet<>();

    /** For the fields that it sets to what a call gives, that call. */
    final Map<String, Invocation> fieldsGivenBy = new HashMap<>(0);

    /** Fields that are read and at once compared with null or zero. */
    final Set<String> fieldsTested = new HashSet<>();

    final List<OperandOrigin> returned = new ArrayList<>();
    final Map<Integer, String> localNames = new HashMap<>();

    /** Whether it applies {@code ==} to two objects, neither of which is a static field's. */
    boolean comparesReferences;

    int firstLine;

    /** For a part of a class initializer, the static field that it builds, and where its instructions lie. */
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

    /** As javac, Kotlin and Scala name them. */
    boolean isLambdaBody() {
        return name.contains("lambda$") || name.contains("$anonfun$");
    }

    boolean isInitializer() {
        return name.equals("<clinit>");
    }

    /** Records what a lambda or method reference runs. */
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
