package dev.dopar.internal.protocol;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.time.Duration;

/**
 * Why an attempt failed.
 *
 * @param detail what happened, worded to follow a prefix such as "Task 3 crashed its worker: "
 * @param advice what to do next, or ""
 * @param thrown the exception as {@link ThrowableSerializer} encodes it, or empty
 */
public record TaskFailure(Kind kind, String detail, String advice, byte[] thrown) {
    /** The constants of the API's {@code TaskException.Kind}, plus {@link #NOT_LOADED}. */
    public enum Kind {
        THREW,
        TIMED_OUT,
        CRASHED,
        NOT_SHIPPABLE,
        /** The classes or values that a call needs cannot be loaded. */
        NOT_LOADED
    }

    public static TaskFailure threw(Throwable thrown, ClassLoaderIds loaders) {
        return new TaskFailure(
                TaskFailure.Kind.THREW, Text.safely(thrown), "", ThrowableSerializer.encode(thrown, loaders));
    }

    /** Creates the failure for a value that cannot be sent. {@code what} is "input" or "result". */
    public static TaskFailure unsendable(String what, UnsendableException problem, Class<?> userClass) {
        Throwable cause = problem.getCause();
        return new TaskFailure(
                TaskFailure.Kind.NOT_SHIPPABLE,
                "its " + what + " cannot be sent. " + problem.problem(),
                problem.rebuildable() && what.equals("result") && !problem.needsJvmFlag()
                        ? "Return plain data in its place."
                        : problem.fix(userClass),
                cause == null ? Message.NO_BODY : ThrowableSerializer.describe(cause));
    }

    public static TaskFailure timedOut(long timeoutNanos, byte[] stack) {
        return new TaskFailure(TaskFailure.Kind.TIMED_OUT, Text.duration(Duration.ofNanos(timeoutNanos)), "", stack);
    }

    /** Encodes a thread's stack as an exception, which is how people are used to reading one. */
    public static byte[] stackOf(Thread thread, String caption) {
        Throwable where = new Throwable(caption);
        where.setStackTrace(thread.getStackTrace());
        return ThrowableSerializer.describe(where);
    }

    /** Returns the cause as one line, by which failures are grouped. */
    public String summary() {
        return switch (kind) {
            case THREW, NOT_SHIPPABLE, NOT_LOADED -> detail;
            case TIMED_OUT -> "timed out after " + detail;
            case CRASHED -> "crashed its worker: " + detail;
        };
    }

    /** Returns this failure or, if it exceeds {@code bytes}, a copy with no exception and a shortened message. */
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
