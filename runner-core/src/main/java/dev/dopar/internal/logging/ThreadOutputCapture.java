package dev.dopar.internal.logging;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Collects what one thread of this JVM prints and logs, while other threads print as usual. The in-process back end and
 * the cross-check use it.
 */
public final class ThreadOutputCapture {
    private static final ThreadLocal<@Nullable ThreadOutputCapture> CURRENT = new ThreadLocal<>();
    private static final List<Runnable> UNDO = new ArrayList<>();
    private static int users;

    /** The capture that threads started by a task inherit. */
    private static final ThreadLocal<@Nullable ThreadOutputCapture> OF_PARENT = new InheritableThreadLocal<>();

    /** The capture for a parallel stream's threads, which inherit nothing. */
    private static volatile @Nullable ThreadOutputCapture ofPool;

    private final ClassLoaderIds loaders;
    private final Consumer<OutputRecord> sink;
    private boolean takesThreads;
    private volatile boolean active;

    public ThreadOutputCapture(ClassLoaderIds loaders, Consumer<OutputRecord> sink) {
        this.loaders = loaders;
        this.sink = sink;
    }

    /** Creates a capture that also covers child threads and parallel streams. The sink must be thread-safe. */
    public static ThreadOutputCapture withItsThreads(ClassLoaderIds loaders, Consumer<OutputRecord> sink) {
        ThreadOutputCapture capture = new ThreadOutputCapture(loaders, sink);
        capture.takesThreads = true;
        return capture;
    }

    /** Keeps streams and loggers redirected until the result is run, so that short tasks do not each pay for it. */
    public static Runnable keepInstalled() {
        install();
        return ThreadOutputCapture::uninstall;
    }

    /** Wraps work for another thread, so that its output goes to the current thread's capture. */
    public static <T> Callable<T> propagateTo(Callable<T> work) {
        ThreadOutputCapture capture = CURRENT.get();
        return capture == null
                ? work
                : () -> {
                    CURRENT.set(capture);
                    try {
                        return work.call();
                    } finally {
                        CURRENT.remove();
                    }
                };
    }

    public <T> T during(Supplier<T> work) {
        ThreadOutputCapture outer = CURRENT.get();
        install();
        CURRENT.set(this);
        active = true;
        if (takesThreads) {
            OF_PARENT.set(this);
            ofPool = this;
        }
        try {
            return work.get();
        } finally {
            active = false;
            if (takesThreads) {
                OF_PARENT.remove();
                ofPool = null;
            }
            CURRENT.set(outer);
            uninstall();
        }
    }

    private static @Nullable ThreadOutputCapture current() {
        ThreadOutputCapture capture = CURRENT.get();
        if (capture == null) {
            capture = Thread.currentThread() instanceof ForkJoinWorkerThread ? ofPool : OF_PARENT.get();
        }
        return capture != null && capture.active ? capture : null;
    }

    public void accept(OutputRecord record) {
        sink.accept(record);
    }

    public OutputRecord.Details details(
            Map<String, String> mdc, @Nullable Throwable thrown, @Nullable StackTraceElement caller) {
        return OutputRecord.Details.of(mdc, thrown, caller, loaders);
    }

    private static synchronized void install() {
        if (users++ > 0) {
            return;
        }
        // Loggers come first, so that a handler that is created in this step gets the real stream.
        Stream.of(OutputRecord.Via.JUL, OutputRecord.Via.SLF4J, OutputRecord.Via.LOG4J2, OutputRecord.Via.LOG4J1)
                .map(ProgramLogging::printerOf)
                .distinct()
                .forEach(adapter -> UNDO.add(adapter.divert(ThreadOutputCapture::current)));
        PrintStream out = System.out;
        PrintStream err = System.err;
        System.setOut(divert(OutputRecord.Via.STDOUT, out));
        System.setErr(divert(OutputRecord.Via.STDERR, err));
        UNDO.add(() -> System.setOut(out));
        UNDO.add(() -> System.setErr(err));
    }

    private static synchronized void uninstall() {
        if (--users == 0) {
            UNDO.forEach(Runnable::run);
            UNDO.clear();
        }
    }

    private static PrintStream divert(OutputRecord.Via stream, PrintStream original) {
        return new CapturingPrintStream(stream, record -> {
            ThreadOutputCapture capture = current();
            if (capture == null) {
                OutputReplay.write(original, record);
            } else {
                capture.accept(record);
            }
        });
    }
}
