package dev.dopar.internal.util;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** An executor that runs work in order on one daemon thread, which starts when first needed. Thread-safe. */
public final class SerialExecutor implements Executor {
    private static final long CLOSE_MILLIS = 2000;

    private final String name;
    private final Deque<Runnable> queue = new ArrayDeque<>();
    private @Nullable Thread thread;
    private boolean closed;

    public SerialExecutor(String name) {
        this.name = name;
    }

    /** Queues the work, or drops it if {@link #close} has been called. */
    @Override
    public synchronized void execute(Runnable work) {
        if (!closed) {
            queue.add(work);
            if (thread == null) {
                thread = DaemonThreads.start(name, this::run);
            }
            notifyAll();
        }
    }

    /** Stops accepting work, and waits a bounded time for the queued work to finish. */
    public void close() {
        Thread running;
        synchronized (this) {
            closed = true;
            running = thread;
            notifyAll();
        }
        if (running != null) {
            Uninterruptibly.join(running, CLOSE_MILLIS);
        }
    }

    private void run() {
        for (Runnable work = take(); work != null; work = take()) {
            try {
                work.run();
            } catch (RuntimeException | Error e) {
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), e);
            }
        }
    }

    private synchronized @Nullable Runnable take() {
        while (queue.isEmpty() && !closed) {
            try {
                wait();
            } catch (InterruptedException e) {
                // Only close() ends this thread.
            }
        }
        return queue.poll();
    }
}
