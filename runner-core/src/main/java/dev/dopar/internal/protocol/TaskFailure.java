package dev.dopar.internal.protocol;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.time.Duration;

/**
 * Why an attempt failed.
 *
 * @param detail what happened, to follow "Task 3 crashed its worker: " and the like
 * @param advice what to do next, or ""
 * @param thrown as {@link ThrowableSerializer} encodes it, or empty
 */
public record TaskFailure(Kind kind, String detail, String advice, byte[] thrown) {
    /** As the API's {@code TaskException.Kind}, but for the last. */
    public enum Kind {
        THREW,
        TIMED_OUT,
        CRASHED,
        NOT_SHIPPABLE,
        /** What a call needs cannot be loaded. */
        NOT_LOADED
    }

    public static TaskFailure threw(Throwable thrown, ClassLoaderIds loaders) {
        return new TaskFailure(
                TaskFailure.Kind.THREW, Text.safely(thrown), "", ThrowableSerializer.encode(thrown, loaders));
    }

    /** {@code what} is "input" or "result", and {@code anchor} a class of the user's. */
    public static TaskFailure notShippable(String what, UnsendableException problem, Class<?> anchor) {
        Throwable cause = problem.getCause();
        return new TaskFailure(
                TaskFailure.Kind.NOT_SHIPPABLE,
                "its " + what + " cannot be sent. " + problem.problem(),
                problem.rebuildable() && what.equals("result") && !problem.needsJvmFlag()
                        ? "Return plain data in its place."
                        : problem.fix(anchor),
                cause == null ? Message.NO_BODY : ThrowableSerializer.describe(cause));
    }

    public static TaskFailure timedOut(long timeoutNanos, byte[] stack) {
        return new TaskFailure(TaskFailure.Kind.TIMED_OUT, Text.duration(Duration.ofNanos(timeoutNanos)), "", stack);
    }

    /** A stack in the form of an exception, which is how people are used to reading one. */
    public static byte[] stackOf(Thread thread, String caption) {
        Throwable where = new Throwable(caption);
        where.setStackTrace(thread.getStackTrace());
        return ThrowableSerializer.describe(where);
    }

    /** The cause in a line, by which failures are grouped. */
    public String summary() {
        return switch (kind) {
            case THREW, NOT_SHIPPABLE, NOT_LOADED -> detail;
            case TIMED_OUT -> "timed out after " + detail;
            case CRASHED -> "crashed its worker: " + detail;
        };
    }

    /** Without the exception and most of its message, if they take more than this. */
    public TaskFailure within(long bytes) {
        return thrown.length + detail.length() <= bytes
                ? this
                : new TaskFailure(
                        kind,
                        Text.oneLine(detail, 1000),
                        "The exception is left out, since it is larger than " + Text.bytes(bytes) + ".",
                        Message.NO_BODY);
    }
}
