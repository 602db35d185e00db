package dev.dopar.internal.serial;

import dev.dopar.internal.text.Text;
import java.io.FileDescriptor;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A value cannot be copied to another process. Each level adds its step to the path as this unwinds. */
public final class Unshippable extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int SHOWN_STEPS = 12;

    private final transient Deque<String> path = new ArrayDeque<>();
    private final String reason;
    private final String fix;
    private final boolean rebuildable;
    private String variable = "";
    private String subject = "It";
    private boolean shortened;

    Unshippable(String reason, String fix, @Nullable Throwable cause) {
        this(reason, fix, cause, false);
    }

    private Unshippable(String reason, String fix, @Nullable Throwable cause, boolean rebuildable) {
        super(null, cause, false, false);
        this.reason = reason;
        this.fix = fix;
        this.rebuildable = rebuildable;
    }

    /** Says why instances of a class that no serializer takes cannot travel. */
    static Unshippable of(Class<?> type) {
        Unshippable refusal = refusalOf(type);
        refusal.subject = "This " + Text.type(type);
        return refusal;
    }

    private static Unshippable refusalOf(Class<?> type) {
        if (type.isHidden()) {
            Class<?>[] interfaces = type.getInterfaces();
            String name = interfaces.length == 0 ? "Function" : interfaces[0].getSimpleName();
            return new Unshippable(
                    "implements " + name + ", which is not serializable",
                    "Cast the lambda where it is written, as in (" + name + "<...> & Serializable) x -> ...,"
                            + " or create it inside the task.",
                    null,
                    true);
        }
        if (type.getName().equals("dev.dopar.Cluster") || type.getName().equals("dev.dopar.Job")) {
            return new Unshippable(
                    "belongs to the coordinator: a task cannot use a cluster",
                    "Make nested loops one job with Stream.flatMap, or start the next job from the combiner.",
                    null);
        }
        for (Class<?> tied : List.of(
                AutoCloseable.class,
                Thread.class,
                Executor.class,
                ClassLoader.class,
                Process.class,
                ProcessHandle.class,
                Future.class,
                CountDownLatch.class,
                FileDescriptor.class)) {
            if (tied.isAssignableFrom(type)) {
                return new Unshippable(
                        "is tied to this process",
                        "Send plain data in its place and create it where it is used, or mark the field transient.",
                        null);
            }
        }
        String fix = RandomGenerator.class.isAssignableFrom(type)
                ? "Use TaskContext.current().random(), with seed(...) on the job."
                : "Create it inside the task, or keep it in a static final field, which each worker builds for itself.";
        return new Unshippable("has state that the JDK gives no way to read", fix, null, true);
    }

    static Unshippable tooLarge(long limit) {
        return new Unshippable(
                "takes the value past the size limit of " + Text.bytes(limit),
                "Write the data to a file and send its path.",
                null);
    }

    /** Wraps what a user's own hook, constructor or collection threw. */
    static Unshippable failed(String action, Throwable thrown) {
        if (thrown instanceof Unshippable known) {
            return known;
        }
        Throwable cause =
                thrown instanceof InvocationTargetException && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (cause instanceof OutOfMemoryError error) {
            throw error;
        }
        String fix = cause instanceof InaccessibleObjectException
                ? "Open its package in module-info.java, or run from the class path."
                : "";
        return new Unshippable("could not be " + action + ": " + Text.safely(cause), fix, cause);
    }

    /** Adds the step from the enclosing object to {@code value}. */
    public Unshippable via(String name, Object value) {
        String type = Text.type(value.getClass());
        if (path.size() == SHOWN_STEPS) {
            path.removeFirst();
            shortened = true;
        }
        path.addFirst(name.isEmpty() ? type : name + " (" + type + ")");
        variable = name;
        return this;
    }

    /** The name of the outermost step. */
    public String variable() {
        return variable;
    }

    /** Whether the obstacle is a value such as a lambda or a formatter, which is the same wherever it is built. */
    public boolean rebuildable() {
        return rebuildable;
    }

    public boolean isRoot() {
        return path.isEmpty();
    }

    /** The path and what is wrong at its end, as a sentence. */
    public String problem() {
        List<String> steps = new ArrayList<>(path);
        if (shortened) {
            steps.add(1, "...");
        }
        return (steps.isEmpty() ? subject : String.join(" -> ", steps)) + " " + reason + ".";
    }

    public String fix() {
        return fix;
    }

    @Override
    public String getMessage() {
        return fix.isEmpty() ? problem() : problem() + "\n" + fix;
    }
}
