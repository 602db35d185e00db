package dev.dopar.internal.backend.local;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.WorkerFiles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a pool's workers come from: processes that it starts, or those of a standing cluster. */
public interface WorkerProvider {
    int size();

    /** Returns the id by which workers' status files refer to this program. */
    long program();

    /** Registers the listener, once the pool listens. Workers that have already exited are reported then. */
    void attach(Listener listener);

    /** Returns the worker that has connected under this number, or null if there is no such worker. */
    @Nullable
    Handle claim(int worker);

    /** Releases an exited worker's files, which the pool has finished reading. */
    void discard(int worker);

    /** Starts a worker in place of one that has exited. */
    void replace();

    /** Returns whether the workers belong to this pool alone, and so exit when it closes. */
    boolean ownsWorkers();

    /** Returns how often the pool reads the status of busy workers. */
    default long tickMillis() {
        return 10;
    }

    default GracePeriods grace() {
        return GracePeriods.DEFAULT;
    }

    /** Returns what {@link Backend#differences} should report. */
    default List<String> differences(boolean mayUseFiles) {
        return List.of();
    }

    /** Waits a bounded time for owned workers to exit, then kills them. */
    void close();

    /** Receives the provider's events, on any thread. */
    interface Listener {
        /**
         * Reports that a worker has exited. {@code stderr} holds the start of the JVM's fault report, if there is one,
         * and then the end of what the process wrote.
         */
        void exited(int worker, int exitCode, String stderr);

        /** Reports that there will be no more workers. */
        void lost(String reason);
    }

    /** One worker process. No method blocks. */
    interface Handle {
        WorkerFiles files();

        long pid();

        /** Notes that the worker has connected, so that it can be asked to exit. */
        default void connected() {}

        /** Returns whether a debugger may have suspended the worker, so that a missing heartbeat means nothing. */
        boolean isDebugged();

        /** Ends the process and its descendants. Calling it again does nothing. */
        void kill();
    }
}
