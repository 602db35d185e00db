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
 * What becomes of code that sets up logging on a worker. A class's initializer runs again on each worker, but what it
 * sets up is the program's: it is done there, once, and left out here. A task may add an appender of its own.
 */
public final class LoggingSetUpFilter {
    /** The handlers of files that tasks have added to loggers, and not closed. */
    static final Set<Object> OPEN_FILES = ConcurrentHashMap.newKeySet();

    private static final AtomicInteger OPENED = new AtomicInteger();
    private static volatile Path scratch = Path.of("");

    private LoggingSetUpFilter() {}

    /** Names the files that are opened in place of the program's log files. */
    public static void useScratchFile(Path file) {
        scratch = file;
    }

    /** For a call that changes the configuration, and so has no effect here. */
    public static void configures() {
        if (!isInInitializer()) {
            OutputCapture.warn(
                    "log set-up",
                    "configures logging, which has no effect on a worker: entries go to the program's loggers, with its"
                            + " levels. Configure it in the program, before the job.");
        }
    }

    /** Call after some tasks. A set-up may well leave a file open, since it knows that it runs on each worker. */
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

    /** If so, the program has run that initializer too by the time this returns. */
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
            // That may have changed the levels.
            WorkerLogLevels.activate(WorkerLogLevels.current().program, Map.of());
        }
        return type != null;
    }
}
