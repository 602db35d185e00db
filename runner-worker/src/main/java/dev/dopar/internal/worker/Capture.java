package dev.dopar.internal.worker;

import dev.dopar.internal.code.LoaderRegistry;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.log.CapturingStream;
import dev.dopar.internal.log.Logged;
import org.jspecify.annotations.Nullable;

/** Routes the standard streams and the logging APIs into the {@link LogBuffer}. */
final class Capture {
    private static volatile @Nullable LogBuffer buffer;

    private Capture() {}

    static void install(LogBuffer logs) {
        buffer = logs;
        System.setOut(new CapturingStream(Logged.Via.STDOUT, logs));
        System.setErr(new CapturingStream(Logged.Via.STDERR, logs));
    }

    static void record(Logged logged) {
        LogBuffer logs = buffer;
        if (logs != null) {
            logs.accept(logged);
        }
    }

    /** For encoding an exception that this thread logs. */
    static Loaders loaders() {
        Session own = RemoteLoader.sessionOf(Thread.currentThread());
        Session session = own == null ? Levels.current().session : own;
        return session == null ? new LoaderRegistry() : session.loaders;
    }
}
