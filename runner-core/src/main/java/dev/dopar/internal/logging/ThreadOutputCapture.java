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

/** Collects what one thread of this JVM prints and logs, for the sequential back end and the cross-check. Other threads print as usual. */
public final class ThreadOutputCapture {
    private static final ThreadLocal<@Nullable ThreadOutputCapture> CURRENT = new ThreadLocal<>();
    private static final List<Runnable> UNDO = new ArrayList<>();
    private static int users;

    /** Inherited by the threads that a task starts. */
    private static final ThreadLocal<@Nullable ThreadOutputCapture> OF_PARENT = new InheritableThreadLocal<>();

    /** For a parallel stream's threads, which inherit nothing. */
    private static volatile @Nullable ThreadOutputCapture ofPool;

    private final ClassLoaderIds loaders;
    private final Consumer<OutputRecord> sink;
    private boolean takesThreads;
    private volatile boolean active;

    public ThreadOutputCapture(ClassLoaderIds loaders, Consumer<OutputRecord> sink) {
        this.loaders = loaders;
        this.sink = sink;
    }

    /** One that also takes the threads that the work starts, and parallel streams. The sink must be thread-safe. */
    public static ThreadOutputCapture withItsThreads(ClassLoaderIds loaders, Consumer<OutputRecord> sink) {
        ThreadOutputCapture capture = new ThreadOutputCapture(loaders, sink);
        capture.takesThreads = true;
        return capture;
    }

    /** Spares each of many short tasks the cost of diverting the streams and the loggers. Run the result at the end. */
    public static Runnable keepInstalled() {
        install();
        return ThreadOutputCapture::uninstall;
    }

    /** Makes work for another thread write where this thread does. */
    public static <T> Callable<T> carriedInto(Callable<T> work) {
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

    public void accept(OutputRecord logged) {
        sink.accept(logged);
    }

    public OutputRecord.Details details(
            Map<String, String> mdc, @Nullable Throwable thrown, @Nullable StackTraceElement caller) {
        return OutputRecord.Details.of(mdc, thrown, caller, loaders);
    }

    private static synchronized void install() {
        if (users++ > 0) {
            return;
        }
        // First, so that a handler that is created now holds the real stream.
        Stream.of(OutputRecord.Via.JUL, OutputRecord.Via.SLF4J, OutputRecord.Via.LOG4J2, OutputRecord.Via.LOG4J1)
                .map(ProgramLogging::printerOf)
                .distinct()
                .forEach(backend -> UNDO.add(backend.divert(ThreadOutputCapture::current)));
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
        return new CapturingPrintStream(stream, logged -> {
            ThreadOutputCapture capture = current();
            if (capture == null) {
                OutputReplay.write(original, logged);
            } else {
                capture.accept(logged);
            }
        });
    }
}
