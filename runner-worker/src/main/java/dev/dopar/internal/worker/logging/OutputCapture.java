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

/** Where the standard streams and the logging APIs of a worker write. */
public final class OutputCapture {
    /** The program that a thread is working for. */
    public interface Program {
        ClassLoaderIds loaders();

        /** The setting of a logger, as {@link LogLevels} has it; null if the program cannot be asked. */
        @Nullable
        Integer setting(String key);

        /** Has the program run a class's initializer, unless it has. */
        void initialize(Class<?> type);
    }

    private static volatile @Nullable Consumer<OutputRecord> sink;
    private static volatile @Nullable BiConsumer<String, String> warnings;

    private OutputCapture() {}

    /** {@code warn} takes a key, by which a job shows each warning once, and the text. */
    public static void install(Consumer<OutputRecord> logs, BiConsumer<String, String> warn) {
        sink = logs;
        warnings = warn;
        System.setOut(new CapturingPrintStream(OutputRecord.Via.STDOUT, logs));
        System.setErr(new CapturingPrintStream(OutputRecord.Via.STDERR, logs));
        System.setIn(new EmptyInput());
    }

    public static void record(OutputRecord logged) {
        Consumer<OutputRecord> logs = sink;
        if (logs != null) {
            logs.accept(logged);
        }
    }

    /** For an entry that this thread logs. */
    public static OutputRecord.Details details(@Nullable Throwable thrown, @Nullable StackTraceElement caller) {
        Map<String, String> mdc = WorkerMdc.current();
        if (mdc.isEmpty() && thrown == null && caller == null) {
            return OutputRecord.Details.NONE;
        }
        Program program = program();
        return OutputRecord.Details.of(
                mdc, thrown, caller, program == null ? new ClassLoaderRegistry() : program.loaders());
    }

    /** Threads inherit their context loader, so it tells which program started one. */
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
