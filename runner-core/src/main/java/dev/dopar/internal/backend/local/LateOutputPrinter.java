package dev.dopar.internal.backend.local;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.util.SerialExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Prints what a task's threads write after their job has closed. Blocking those threads would delay the tasks that
 * share their worker, so output beyond a limit is dropped. Thread-safe.
 */
final class LateOutputPrinter {
    private static final long MAX_WAITING = 8 << 20;

    /** Roughly how many bytes a queue entry takes, apart from its records. */
    private static final int OVERHEAD = 128;

    private final SerialExecutor thread = new SerialExecutor("stray-output");
    private final ClassLoaderIds loaders;
    private final AtomicLong waiting = new AtomicLong();
    private final AtomicBoolean warned = new AtomicBoolean();

    LateOutputPrinter(ClassLoaderIds loaders) {
        this.loaders = loaders;
    }

    void print(byte[] records) {
        if (waiting.get() < MAX_WAITING) {
            waiting.addAndGet(records.length + OVERHEAD);
            thread.execute(() -> {
                try {
                    OutputReplay.printAll(records, loaders);
                } finally {
                    waiting.addAndGet(-records.length - OVERHEAD);
                }
            });
        } else if (warned.compareAndSet(false, true)) {
            thread.execute(
                    () -> OutputReplay.warn(
                            "A thread that a task left running writes faster than its output is taken, so some is left out. Join such threads before the task returns."));
        }
    }

    void warn(String text) {
        thread.execute(() -> OutputReplay.warn(text));
    }

    void close() {
        thread.close();
    }
}
