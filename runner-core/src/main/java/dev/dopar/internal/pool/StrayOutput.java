package dev.dopar.internal.pool;

import dev.dopar.internal.backend.SerialThread;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.log.Replay;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Prints what threads write after their job has closed. Making them wait would hold up the tasks that share their
 * worker, so past a limit it is left out. Thread-safe.
 */
final class StrayOutput {
    private static final long MAX_WAITING = 8 << 20;

    /** About what a record takes in the queue, beside its bytes. */
    private static final int OVERHEAD = 128;

    private final SerialThread thread = new SerialThread("stray-output");
    private final Loaders loaders;
    private final AtomicLong waiting = new AtomicLong();
    private final AtomicBoolean warned = new AtomicBoolean();

    StrayOutput(Loaders loaders) {
        this.loaders = loaders;
    }

    void print(byte[] records) {
        if (waiting.get() < MAX_WAITING) {
            waiting.addAndGet(records.length + OVERHEAD);
            thread.execute(() -> {
                try {
                    Replay.printAll(records, loaders);
                } finally {
                    waiting.addAndGet(-records.length - OVERHEAD);
                }
            });
        } else if (warned.compareAndSet(false, true)) {
            thread.execute(
                    () -> Replay.warn(
                            "A thread that a task left running writes faster than its output is taken, so some is left out. Join such threads before the task returns."));
        }
    }

    void warn(String text) {
        thread.execute(() -> Replay.warn(text));
    }

    void close() {
        thread.close();
    }
}
