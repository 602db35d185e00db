package dev.dopar.internal.backend.local;

import dev.dopar.internal.protocol.WorkerFiles;

/** A worker that no process stands behind, unless it is given the id of one. */
record FakeHandle(WorkerFiles files, long pid, boolean isDebugged) implements WorkerProvider.Handle {
    static final long NO_PROCESS = Integer.MAX_VALUE;

    @Override
    public void kill() {
        throw new AssertionError("killed");
    }
}
