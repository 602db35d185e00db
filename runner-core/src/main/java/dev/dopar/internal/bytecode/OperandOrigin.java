package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import org.jspecify.annotations.Nullable;

/** Where a value in a method came from, as far as one pass over its instructions can tell. */
final class OperandOrigin {
    static final OperandOrigin UNKNOWN = new OperandOrigin(null, null, false);
    static final OperandOrigin FRESH = new OperandOrigin(null, null, true);

    /** The static field, or the static method without parameters, through which it was reached. */
    final @Nullable Member root;

    /** The call that gave it. */
    final @Nullable Invocation givenBy;

    /** Whether it was reached through an object that the method made, or had a factory make. */
    final boolean fresh;

    /** Whether it is the value of {@link #root} itself. */
    boolean isRoot;

    /** The instance field that it was just read from, or "". */
    String field = "";

    /** The slot of the parameter that it is, where {@code this} is 0; else -1. */
    int parameter = -1;

    /** The lambda that it is. */
    @Nullable
    LambdaCallSite lambda;

    /** For a lambda or a parameter: the instruction that gave it, and the first that put another value in a variable that held it. */
    int madeAt;

    int replacedAt = Integer.MAX_VALUE;

    OperandOrigin(@Nullable Member root, @Nullable Invocation givenBy, boolean fresh) {
        this.root = root;
        this.givenBy = givenBy;
        this.fresh = fresh;
    }

    static OperandOrigin ofStatic(Member root) {
        OperandOrigin origin = new OperandOrigin(root, null, false);
        origin.isRoot = true;
        return origin;
    }

    static OperandOrigin ofParameter(int slot, int instruction) {
        OperandOrigin origin = new OperandOrigin(null, null, false);
        origin.parameter = slot;
        origin.madeAt = instruction;
        return origin;
    }

    /** A field of this value or, for "", an element. */
    OperandOrigin part(String name) {
        OperandOrigin origin = new OperandOrigin(root, name.isEmpty() ? givenBy : null, fresh);
        origin.field = name;
        return origin;
    }
}
