package dev.dopar.internal.logging;

import org.jspecify.annotations.Nullable;

/** Finds the stack frame in the user's code from which a logger was called. */
public final class CallerFrames {
    private CallerFrames() {}

    /** Returns the frame that called class {@code boundary}, a logger or its wrapper, or null if there is none. */
    public static @Nullable StackTraceElement of(String boundary) {
        return StackWalker.getInstance()
                .walk(frames -> frames.dropWhile(frame -> !frame.getClassName().equals(boundary))
                        .filter(frame -> !frame.getClassName().equals(boundary)
                                && !frame.getClassName().startsWith("org.slf4j.")
                                && !frame.getClassName().startsWith("dev.dopar.internal."))
                        .findFirst()
                        .map(StackWalker.StackFrame::toStackTraceElement))
                .orElse(null);
    }
}
