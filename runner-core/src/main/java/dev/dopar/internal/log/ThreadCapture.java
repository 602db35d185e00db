package dev.dopar.internal.log;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Thrown;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;

/** Collects what one thread of this JVM prints and logs, for the sequential back end. Other threads print as usual. */
public final class ThreadCapture {
    private static final ThreadLocal<@Nullable ThreadCapture> CURRENT = new ThreadLocal<>();
    private static final List<Runnable> UNDO = new ArrayList<>();
    private static int users;

    final Loaders loaders;
    private final Consumer<Logged> sink;

    public ThreadCapture(Loaders loaders, Consumer<Logged> sink) {
        this.loaders = loaders;
        this.sink = sink;
    }

    public <T> T during(Supplier<T> work) {
        ThreadCapture outer = CURRENT.get();
        install();
        CURRENT.set(this);
        try {
            return work.get();
        } finally {
            CURRENT.set(outer);
            uninstall();
        }
    }

    void accept(Logged logged) {
        sink.accept(logged);
    }

    Logged.Details details(@Nullable Marker marker, @Nullable Throwable thrown) {
        return new Logged.Details(
                AppLogging.mdc(),
                marker == null ? List.of() : List.of(marker),
                List.of(),
                thrown == null ? new byte[0] : Thrown.encode(thrown, loaders),
                "");
    }

    private static synchronized void install() {
        if (users++ > 0) {
            return;
        }
        // First, so that a handler that is created now holds the real stream.
        UNDO.add(Jul.divert(CURRENT::get));
        if (AppLogging.isLogback()) {
            UNDO.add(Logback.divert(CURRENT::get));
        }
        PrintStream out = System.out;
        PrintStream err = System.err;
        System.setOut(divert(Logged.Via.STDOUT, out));
        System.setErr(divert(Logged.Via.STDERR, err));
        UNDO.add(() -> System.setOut(out));
        UNDO.add(() -> System.setErr(err));
    }

    private static synchronized void uninstall() {
        if (--users == 0) {
            UNDO.forEach(Runnable::run);
            UNDO.clear();
        }
    }

    private static PrintStream divert(Logged.Via stream, PrintStream original) {
        return new CapturingStream(stream, logged -> {
            ThreadCapture capture = CURRENT.get();
            if (capture == null) {
                Replay.write(original, logged);
            } else {
                capture.accept(logged);
            }
        });
    }
}
