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
 * on. {@link MethodSummarizer} fills it in, and the analyses in this package read it.
 */
public final class MethodSummary {
    /** A reference to a field or method. {@code owner} is a class's internal name. */
    public record Member(String owner, String name, String descriptor) {
        public boolean isField() {
            return descriptor.charAt(0) != '(';
        }
    }

    /** A call, or a method reference. */
    public static final class Invocation {
        public final Member method;
        public final boolean isStatic;

        /** The receiver, or a static method's first argument. */
        public final OperandOrigin subject;

        /** Whether the method is void, or its result is discarded. */
        public boolean forEffect;

        Invocation(Member method, boolean isStatic, OperandOrigin subject, boolean forEffect) {
            this.method = method;
            this.isStatic = isStatic;
            this.subject = subject;
            this.forEffect = forEffect;
        }
    }

    /** An assignment to a field of the class {@code owner}, or to an array element if {@code owner} is "". */
    public record Store(String owner, OperandOrigin target) {}

    final int access;
    public final String name;
    public final String descriptor;
    public final List<Member> directCalls = new ArrayList<>();
    public final List<Member> virtualCalls = new ArrayList<>();
    public final List<Invocation> invocations = new ArrayList<>();
    public final List<Store> stores = new ArrayList<>();
    final List<LambdaCallSite> lambdas = new ArrayList<>();

    /** The static fields that the method uses, with one entry for each read or write. */
    public final List<Member> staticFields = new ArrayList<>();

    public final List<Member> staticsWritten = new ArrayList<>();

    /** The static fields that the method assigns before it has read them. */
    public final List<Member> staticsOverwritten = new ArrayList<>(0);

    /** The static fields that the method sets to null. */
    public final List<Member> staticsCleared = new ArrayList<>(0);

    /** The system properties and environment variables that the method asks for, with "" for a name that is no constant. */
    final List<String> settingsRead = new ArrayList<>(0);

    /** Static fields that are an operand of {@code ==}. */
    final List<Member> staticsCompared = new ArrayList<>();

    /** The classes that the method names as literals, such as {@code Order.class}. */
    final List<String> classLiterals = new ArrayList<>(0);

    final List<String> texts = new ArrayList<>(0);
    final List<String> created = new ArrayList<>();
    public final List<String> fieldsRead = new ArrayList<>();
    final Set<String> fieldOwners = new HashSet<>();
    public final Set<String> fieldsWritten = new HashSet<>();

    /** Fields that are assigned a value which is calculated from their own, as a counter is. */
    public final Set<String> fieldsAdvanced = new HashSet<>(0);

    /** The call whose result the method assigns to a field, by the field's name. */
    final Map<String, Invocation> fieldsSetByCalls = new HashMap<>(0);

    /** Fields that are read and at once compared with null or zero. */
    public final Set<String> fieldsTested = new HashSet<>();

    public final List<OperandOrigin> returned = new ArrayList<>();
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

    public boolean isStatic() {
        return (access & Opcodes.ACC_STATIC) != 0;
    }

    /** Returns whether the method is named as javac, Kotlin or Scala name a lambda's body. */
    boolean isLambdaBody() {
        return name.contains("lambda$") || name.contains("$anonfun$");
    }

    public boolean isInitializer() {
        return name.equals("<clinit>");
    }

    /** Returns whether the method stores in the value of a static field, or calls a method of it for its effect. */
    boolean changesValueOf(String field) {
        boolean changes = false;
        for (Invocation call : invocations) {
            changes |= call.forEffect && call.subject.isReachedFrom(field);
        }
        for (Store store : stores) {
            changes |= store.target.isReachedFrom(field);
        }
        return changes;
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
