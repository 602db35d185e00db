package dev.dopar.internal.wire;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.text.Text;
import java.time.Duration;

/**
 * Why an attempt failed.
 *
 * @param detail what happened, to follow "Task 3 crashed its worker: " and the like
 * @param advice what to do next, or ""
 * @param thrown as {@link Thrown} encodes it, or empty
 */
public record Failure(Kind kind, String detail, String advice, byte[] thrown) {
    /** As the API's {@code TaskException.Kind}, but for the last. */
    public enum Kind {
        THREW,
        TIMED_OUT,
        CRASHED,
        NOT_SHIPPABLE,
        /** What a call needs cannot be loaded. */
        NOT_LOADED
    }

    public static Failure threw(Throwable thrown, Loaders loaders) {
        return new Failure(Failure.Kind.THREW, Text.safely(thrown), "", Thrown.encode(thrown, loaders));
    }

    /** {@code what} is "input" or "result", and {@code anchor} a class of the user's. */
    public static Failure notShippable(String what, Unshippable problem, Class<?> anchor) {
        Throwable cause = problem.getCause();
        return new Failure(
                Failure.Kind.NOT_SHIPPABLE,
                "its " + what + " cannot be sent. " + problem.problem(),
                problem.rebuildable() && what.equals("result") && !problem.fix().contains("--add-opens")
                        ? "Return plain data in its place."
                        : problem.fix(anchor),
                cause == null ? Message.NO_BODY : Thrown.describe(cause));
    }

    public static Failure timedOut(long timeoutNanos, byte[] stack) {
        return new Failure(Failure.Kind.TIMED_OUT, Text.duration(Duration.ofNanos(timeoutNanos)), "", stack);
    }

    /** A stack in the form of an exception, which is how people are used to reading one. */
    public static byte[] stackOf(Thread thread, String caption) {
        Throwable where = new Throwable(caption);
        where.setStackTrace(thread.getStackTrace());
        return Thrown.describe(where);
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
    public Failure within(long bytes) {
        return thrown.length + detail.length() <= bytes
                ? this
                : new Failure(
                        kind,
                        Text.oneLine(detail, 1000),
                        "The exception is left out, since it is larger than " + Text.bytes(bytes) + ".",
                        Message.NO_BODY);
    }
}
