package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import org.jspecify.annotations.Nullable;

/** Where a value on a method's operand stack came from. */
public final class OperandOrigin {
    static final OperandOrigin UNKNOWN = new OperandOrigin(null, null, false);
    public static final OperandOrigin FRESH = new OperandOrigin(null, null, true);

    /** The static field, or the static method without parameters, through which the value was reached. */
    public final @Nullable Member root;

    /** The call that returned the value. */
    public final @Nullable Invocation returnedBy;

    /** Whether the value was reached through an object that the method created or got from a factory. */
    public final boolean fresh;

    /** Whether this is the value of {@link #root} itself. */
    public boolean isRoot;

    /** The instance field that the value was just read from, or "". */
    String field = "";

    /** The instance field from whose value this one was calculated, or "". */
    String calculatedFrom = "";

    /** The slot of the parameter that the value is, where {@code this} is 0, or -1 if it is no parameter. */
    public int parameter = -1;

    /** The site that created the value, if it is a lambda. */
    @Nullable
    LambdaCallSite lambda;

    OperandOrigin(@Nullable Member root, @Nullable Invocation givenBy, boolean fresh) {
        this.root = root;
        this.returnedBy = givenBy;
        this.fresh = fresh;
    }

    static OperandOrigin ofStatic(Member root) {
        OperandOrigin origin = new OperandOrigin(root, null, false);
        origin.isRoot = true;
        return origin;
    }

    static OperandOrigin ofParameter(int slot) {
        OperandOrigin origin = new OperandOrigin(null, null, false);
        origin.parameter = slot;
        return origin;
    }

    static OperandOrigin calculated(OperandOrigin left, OperandOrigin right) {
        OperandOrigin origin = new OperandOrigin(null, null, false);
        OperandOrigin from = left.field.isEmpty() && left.calculatedFrom.isEmpty() ? right : left;
        origin.calculatedFrom = from.field.isEmpty() ? from.calculatedFrom : from.field;
        return origin;
    }

    public boolean isReachedFrom(String staticField) {
        return root != null && root.name().equals(staticField);
    }

    /** Returns the origin of a field of this value or, for "", of an array element. */
    OperandOrigin part(String name) {
        OperandOrigin origin = new OperandOrigin(root, name.isEmpty() ? returnedBy : null, fresh);
        origin.field = name;
        return origin;
    }
}
