package dev.dopar.internal.backend.local;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.WorkerFiles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a pool's workers come from: processes that it starts, or those of a standing cluster. */
public interface WorkerProvider {
    int size();

    /** How workers' status file name this program. */
    long program();

    /** Called once, when the pool listens. Workers that have already exited are reported then. */
    void attach(Listener listener);

    /** The worker that has connected under this number, or null if there is no such worker. */
    @Nullable
    Handle claim(int worker);

    /** The pool has read all that it wants of an exited worker's files. */
    void discard(int worker);

    /** Starts a worker in place of one that has exited. */
    void replace();

    /** Whether the workers are this pool's alone, and so exit when it closes. */
    boolean ownsWorkers();

    /** How often busy workers are looked at. */
    default long tickMillis() {
        return 10;
    }

    default GracePeriods grace() {
        return GracePeriods.USUAL;
    }

    /** As {@link Backend#differences}. */
    default List<String> differences(ReachableCode reach) {
        return List.of();
    }

    /** Waits a bounded time for owned workers to exit, then kills them. */
    void close();

    /** Called on any thread. */
    interface Listener {
        /** {@code stderr} is the end of what the process wrote, after the start of the JVM's fault report if any. */
        void exited(int worker, int exitCode, String stderr);

        /** There will be no more workers. */
        void lost(String reason);
    }

    /** No method blocks. */
    interface Handle {
        WorkerFiles files();

        long pid();

        /** It has connected, so it can be asked to exit. */
        default void connected() {}

        /** Whether a debugger may be holding it, so that stillness means nothing. */
        boolean isDebugged();

        /** Ends the process and its descendants. Calling it again does nothing. */
        void kill();
    }
}
