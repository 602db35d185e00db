package dev.dopar.internal.worker.logging;

import dev.dopar.internal.bytecode.ClassOrigin;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Decides what happens when code sets up logging on a worker. A class initializer runs again on each worker, but its
 * logging set-up belongs to the program, so it is run there once and skipped on the worker. A task may add an appender
 * of its own.
 */
public final class LoggingSetUpFilter {
    /** The file handlers that tasks have added to loggers and have not closed. */
    static final Set<Object> OPEN_FILES = ConcurrentHashMap.newKeySet();

    private static final AtomicInteger OPENED = new AtomicInteger();
    private static volatile Path scratch = Path.of("");

    private LoggingSetUpFilter() {}

    /** Sets the name prefix of the scratch files that are opened in place of the program's log files. */
    public static void useScratchFile(Path file) {
        scratch = file;
    }

    /** Warns that a call which configures logging has no effect on a worker, unless an initializer makes it. */
    public static void configures() {
        if (!isInInitializer()) {
            OutputCapture.warn(
                    "log set-up",
                    "configures logging, which has no effect on a worker: entries go to the program's loggers, with its"
                            + " levels. Configure it in the program, before the job.");
        }
    }

    /** Warns if tasks left a log file open. A set-up may do so, since it knows that it runs on each worker. */
    public static void checkOpenFiles(boolean afterSetUp) {
        if (!OPEN_FILES.isEmpty() && !afterSetUp) {
            OutputCapture.warn(
                    "log file",
                    "or one before it has left a FileHandler open. Each worker opens its own, so the lines are spread over numbered files. Add the handler in the program before the job, or in a static initializer.");
        }
        OPEN_FILES.clear();
    }

    public static @Nullable String fileToOpen(@Nullable String name) {
        return name != null && isInInitializer() ? scratch + "-" + OPENED.incrementAndGet() : name;
    }

    /** Returns whether a class initializer is running on this thread. If so, has the program run it too. */
    public static boolean isInInitializer() {
        Optional<Class<?>> initializing = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .walk(frames -> frames.filter(frame -> frame.getMethodName().equals("<clinit>"))
                        .<Class<?>>map(StackWalker.StackFrame::getDeclaringClass)
                        .findFirst());
        Class<?> type = initializing.orElse(null);
        if (type != null
                && !ClassOrigin.isLogging(type)
                && type.getClassLoader() instanceof OutputCapture.Program program) {
            program.initialize(type);
            // The initializer may have changed the program's levels.
            WorkerLogLevels.activate(WorkerLogLevels.current().program, Map.of());
        }
        return type != null;
    }
}
