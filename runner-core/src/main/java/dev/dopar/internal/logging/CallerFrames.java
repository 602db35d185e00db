package dev.dopar.internal.logging;

import org.jspecify.annotations.Nullable;

/** Finds the place in the user's code from which a logger was called. */
public final class CallerFrames {
    private CallerFrames() {}

    /** The first frame outside the class named {@code boundary}, which is the logger or a wrapper of it. */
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
