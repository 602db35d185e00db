package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.util.StackHeadroom;
import dev.dopar.internal.util.Uninterruptibly;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes a thread wait for one program, and shows the wait in the status file. The scheduler needs to know, since the
 * time does not count against the task, and other jobs may need the worker.
 */
final class BackpressureWait {
    private static final long PAUSE_MILLIS = 20;
    private static final AtomicLong IDS = new AtomicLong();

    interface Pause {
        /** Waits at most about this long, and returns whether the wait is over. */
        boolean isOverAfter(long millis) throws InterruptedException;
    }

    private final StatusFile status;
    private final long program;

    BackpressureWait(StatusFile status, long program) {
        this.status = status;
        this.program = program;
    }

    /** Repeats the pause until the wait is over. Returns false if time ran out. Keeps an interrupt for later. */
    boolean until(Pause pause, long nanos) {
        StackHeadroom.requireForSend();
        long[] id = {0};
        try {
            return Uninterruptibly.await(nanos, left -> {
                id[0] = status.waitId() == 0 ? show() : id[0];
                return pause.isOverAfter(PAUSE_MILLIS);
            });
        } finally {
            hide(id[0]);
        }
    }

    /** Returns a new wait's id, and shows it in the status file unless the task there is another program's. */
    long show() {
        long id = IDS.incrementAndGet();
        if (status.program() == program) {
            status.waitId(id);
        }
        return id;
    }

    void hide(long id) {
        if (status.waitId() == id) {
            status.waitId(0);
        }
    }
}
