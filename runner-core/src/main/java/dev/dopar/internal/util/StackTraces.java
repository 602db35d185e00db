package dev.dopar.internal.util;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes dopar's own frames out of stack traces, where they would only bury the user's. */
public final class StackTraces {
    private static final String OURS = "dev.dopar.internal.";

    private StackTraces() {}

    /** Trims the stack trace so that its top frame is the API method that the user called. */
    public static <T extends Throwable> T fromTheApi(T thrown) {
        thrown.setStackTrace(Arrays.stream(thrown.getStackTrace())
                .dropWhile(frame -> isInternalFrame(frame.getClassName())
                        || frame.getClassName().equals("dev.dopar.ApiAccess"))
                .filter(frame -> !frame.getClassName().startsWith(OURS))
                .toArray(StackTraceElement[]::new));
        return thrown;
    }

    /** Removes dopar's frames from a trace and its causes, so that each ends at the user's outermost frame. */
    public static @Nullable Throwable withoutOurFrames(@Nullable Throwable thrown) {
        trim(thrown, Collections.newSetFromMap(new IdentityHashMap<>()));
        return thrown;
    }

    /** Returns the printed stack trace, or a short description if the exception cannot print itself. */
    public static String textOf(Throwable thrown) {
        StringWriter text = new StringWriter();
        try {
            thrown.printStackTrace(new PrintWriter(text));
        } catch (RuntimeException | StackOverflowError e) {
            text.append(Text.safely(thrown));
        }
        return text.toString().stripTrailing();
    }

    private static void trim(@Nullable Throwable thrown, Set<Throwable> seen) {
        if (thrown == null || !seen.add(thrown)) {
            return;
        }
        StackTraceElement[] frames = thrown.getStackTrace();
        int end = frames.length;
        while (end > 0 && isInternalFrame(frames[end - 1].getClassName())) {
            end--;
        }
        if (end > 0) {
            thrown.setStackTrace(Arrays.stream(frames, 0, end)
                    .filter(frame -> !frame.getClassName().startsWith(OURS))
                    .toArray(StackTraceElement[]::new));
        }
        trim(thrown.getCause(), seen);
        for (Throwable suppressed : thrown.getSuppressed()) {
            trim(suppressed, seen);
        }
    }

    private static boolean isInternalFrame(String name) {
        return name.startsWith(OURS)
                || name.startsWith("picocli.")
                || name.startsWith("jdk.internal.reflect.")
                || name.startsWith("java.lang.invoke.")
                || name.equals("java.lang.reflect.Method")
                || name.equals("java.lang.Thread");
    }
}
