package dev.dopar.internal.worker.logging;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.CapturingPrintStream;
import dev.dopar.internal.logging.OutputRecord;
import java.io.InputStream;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The one destination of a worker's standard streams and logging APIs, which passes on their output records. */
public final class OutputCapture {
    /** The program that a thread is working for. */
    public interface Program {
        ClassLoaderIds loaders();

        /** Returns a logger's setting, as {@link LoggerSettings} encodes it, or null if the program cannot answer. */
        @Nullable
        Integer setting(String key);

        /** Makes the program run a class's initializer, unless it already has. */
        void initialize(Class<?> type);
    }

    private static volatile @Nullable Consumer<OutputRecord> sink;
    private static volatile @Nullable BiConsumer<String, String> warnings;

    private OutputCapture() {}

    /** Replaces the standard streams. {@code warn} takes a key, by which a job shows a warning once, and a text. */
    public static void install(Consumer<OutputRecord> logs, BiConsumer<String, String> warn) {
        sink = logs;
        warnings = warn;
        System.setOut(new CapturingPrintStream(OutputRecord.Via.STDOUT, logs));
        System.setErr(new CapturingPrintStream(OutputRecord.Via.STDERR, logs));
        System.setIn(new EmptyInput());
    }

    public static void record(OutputRecord record) {
        Consumer<OutputRecord> logs = sink;
        if (logs != null) {
            logs.accept(record);
        }
    }

    /** Returns the details of a log entry of the current thread, including its MDC. */
    public static OutputRecord.Details details(@Nullable Throwable thrown, @Nullable StackTraceElement caller) {
        Map<String, String> mdc = WorkerMdc.current();
        if (mdc.isEmpty() && thrown == null && caller == null) {
            return OutputRecord.Details.NONE;
        }
        Program program = program();
        return OutputRecord.Details.of(
                mdc, thrown, caller, program == null ? new ClassLoaderRegistry() : program.loaders());
    }

    /** Returns the program that started this thread, by its context loader, or else the running job's, or null. */
    static @Nullable Program program() {
        return Thread.currentThread().getContextClassLoader() instanceof Program own
                ? own
                : WorkerLogLevels.current().program;
    }

    static void warn(String key, String text) {
        BiConsumer<String, String> warn = warnings;
        if (warn != null) {
            warn.accept(key, text);
        }
    }

    private static final class EmptyInput extends InputStream {
        @Override
        public int read() {
            warn(
                    "stdin",
                    "reads System.in, which is empty on a worker. Read it in the program, and give the task what it"
                            + " needs as its input.");
            return -1;
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            return length == 0 ? 0 : read();
        }
    }
}
