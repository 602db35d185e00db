package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.Text;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Thrown when a value cannot be copied to another process. It holds the reason, a fix, and the path from a variable to
 * the offending object, to which each enclosing object adds a step as the stack unwinds. Immutable.
 */
public final class UnsendableException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int SHOWN_STEPS = 12;

    /** One step on the way from a variable to the object that cannot be sent. */
    private record Step(String name, String type) {
        private static final Step ELLIPSIS = new Step("", "...");

        @Override
        public String toString() {
            return name.isEmpty() ? type : name + " (" + type + ")";
        }
    }

    private final String reason;
    private final String fix;
    private transient List<Step> path = List.of();
    private boolean rebuildable;
    private boolean needsJvmFlag;
    private boolean isStaleTable;
    private boolean isLibraryConstant;
    private boolean passesMethodHandle;
    private String variable = "";
    private String subject = "It";
    private @Nullable Class<?> lambdaHost;
    private String lambdaInterface = "";

    public UnsendableException(String reason, String fix, @Nullable Throwable cause) {
        super(null, cause, false, false);
        this.reason = reason;
        this.fix = fix;
    }

    /** Returns a refusal for a value that a worker could build for itself, such as a lambda or a formatter. */
    static UnsendableException unreadable(String reason, String fix) {
        UnsendableException problem = new UnsendableException(reason, fix, null);
        problem.rebuildable = true;
        return problem;
    }

    /** Returns a refusal for a value that dopar could read if the JVM were started with these flags. */
    static UnsendableException unreadableWithout(String flags, String reason) {
        UnsendableException problem =
                unreadable(reason, "Create it inside the task, or start java with " + flags + ".");
        problem.needsJvmFlag = true;
        return problem;
    }

    /** Returns a refusal for a collection whose hash table only its own serialization methods can rebuild. */
    static UnsendableException staleTable() {
        UnsendableException problem = new UnsendableException("holds a stale table", "", null);
        problem.isStaleTable = true;
        return problem;
    }

    /** Tells the nearest object with a serial proxy that its fields lead to a constant which must not be copied. */
    public static UnsendableException libraryConstant() {
        UnsendableException problem = new UnsendableException("is a constant of its library", "", null);
        problem.isLibraryConstant = true;
        return problem;
    }

    static UnsendableException tooLarge(long limit) {
        return new UnsendableException(
                "takes the value past the size limit of " + Text.bytes(limit),
                "Write the data to a file and send its path.",
                null);
    }

    /** Wraps what a serialization method, constructor or collection threw. Rethrows what is not the value's fault. */
    public static UnsendableException failed(String action, Throwable thrown) {
        if (thrown instanceof UnsendableException known) {
            return known;
        }
        Throwable cause =
                thrown instanceof InvocationTargetException && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (cause instanceof OutOfMemoryError error) {
            throw error;
        } else if (cause instanceof ClassFiles.Replaced replaced) {
            throw replaced;
        }
        return new UnsendableException("could not be " + action + ": " + Text.safely(cause), "", cause);
    }

    /** Returns a copy whose path starts with the step from the enclosing object to {@code value}. */
    public UnsendableException via(String name, Object value) {
        UnsendableException inOwnTerms = getCause() instanceof InaccessibleObjectException
                ? UnsendableTypes.ofClosed(value.getClass())
                : FrameworkRefusals.explain(value);
        return inOwnTerms == null ? extended(name, value) : inOwnTerms.extended(name, value);
    }

    /** Returns a copy without the step that {@link #via} added last. */
    public UnsendableException insideOutermost() {
        UnsendableException shorter = copy();
        shorter.path = path.subList(Math.min(1, path.size()), path.size());
        Step first = shorter.path.isEmpty() ? new Step("", "") : shorter.path.get(0);
        shorter.variable = first.name().isEmpty() ? first.type() : first.name();
        return shorter;
    }

    private UnsendableException extended(String name, Object value) {
        String type = FrameworkRefusals.typeOf(value);
        UnsendableException longer = copy();
        longer.path = new ArrayList<>(path);
        if (path.size() >= SHOWN_STEPS) {
            longer.path.subList(0, path.size() - SHOWN_STEPS + 1).clear();
            longer.path.add(0, Step.ELLIPSIS);
        }
        longer.path.add(0, new Step(name, type));
        longer.passesMethodHandle |= value.getClass().getPackageName().equals("java.lang.invoke");
        longer.variable = name;
        return longer;
    }

    /** Returns a copy whose message calls the value by these words while the path is empty. */
    UnsendableException about(String words) {
        UnsendableException named = copy();
        named.subject = words;
        return named;
    }

    UnsendableException writtenIn(Class<?> host, String interfaceName) {
        UnsendableException placed = copy();
        placed.lambdaHost = host;
        placed.lambdaInterface = interfaceName;
        return placed;
    }

    /** Returns the name of the outermost step. */
    public String variable() {
        return variable;
    }

    /** Returns whether the offending object is the same wherever it is built, so that a worker could build its own. */
    public boolean rebuildable() {
        return rebuildable;
    }

    /** Returns whether a flag on the JVM's command line would let the value be sent. */
    public boolean needsJvmFlag() {
        return needsJvmFlag;
    }

    /** Returns whether the value itself is a {@link #staleTable}, or leads to a {@link #libraryConstant}. */
    public boolean callsForSerialForm() {
        return isLibraryConstant || (isStaleTable && path.isEmpty());
    }

    /** Returns whether the path leads through an object of {@code java.lang.invoke}. */
    boolean passesMethodHandle() {
        return passesMethodHandle;
    }

    /** Returns how many steps lead to the offending object. */
    public int depth() {
        return path.size();
    }

    /** Returns the path and what is wrong at its end, as a sentence. */
    public String problem() {
        return (path.isEmpty() ? subject : path.stream().map(Step::toString).collect(Collectors.joining(" -> "))) + " "
                + reason + ".";
    }

    public String fix() {
        return fix;
    }

    /** Returns the fix. If the offending object is a lambda in the user's code, it adds how to make it serializable. */
    public String fix(Class<?> userClass) {
        if (lambdaHost == null || !ClassOrigin.isUserClass(lambdaHost, userClass)) {
            return fix;
        }
        return lambdaInterface.startsWith("kotlin.")
                ? fix + " Or write @JvmSerializableLambda before it."
                : fix + " Or cast it where it is written, as in (" + lambdaInterface.replaceFirst(".*[.$]", "")
                        + "<...> & Serializable) x -> ...";
    }

    @Override
    public String getMessage() {
        return fix.isEmpty() ? problem() : problem() + "\n" + fix;
    }

    private UnsendableException copy() {
        UnsendableException copy = new UnsendableException(reason, fix, getCause());
        copy.path = path;
        copy.rebuildable = rebuildable;
        copy.needsJvmFlag = needsJvmFlag;
        copy.isStaleTable = isStaleTable;
        copy.isLibraryConstant = isLibraryConstant;
        copy.passesMethodHandle = passesMethodHandle;
        copy.variable = variable;
        copy.subject = subject;
        copy.lambdaHost = lambdaHost;
        copy.lambdaInterface = lambdaInterface;
        return copy;
    }
}
