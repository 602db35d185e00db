package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.util.StackHeadroom;
import dev.dopar.internal.util.Uninterruptibly;
import java.util.concurrent.atomic.AtomicLong;

/** Waits for one program, and shows so in the status file: the time is not the task's, and others may need the worker. */
final class BackpressureWait {
    private static final long PAUSE_MILLIS = 20;
    private static final AtomicLong IDS = new AtomicLong();

    interface Pause {
        /** Waits about this long at most, and says whether the wait is over. */
        boolean isOverAfter(long millis) throws InterruptedException;
    }

    private final StatusFile status;
    private final long program;

    BackpressureWait(StatusFile status, long program) {
        this.status = status;
        this.program = program;
    }

    /** Returns false if the time ran out. An interrupt is kept for later. */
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

    /** Gives the wait's number. A thread that a program left behind does not speak for another program's task. */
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
