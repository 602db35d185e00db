package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.Command;

/** What the {@link Scheduler} wants done. An implementation must not call back into it. */
public interface Instructions {
    /** Sends a command that starts work; the job and its blobs must reach the worker first. */
    void run(int worker, Command.RunSlice slice);

    /** Sends a command on the control connection. */
    void control(int worker, Command command);

    /** Ends the worker and its child processes now. A {@link Scheduler#workerDown} follows. */
    void kill(int worker);

    /** Every worker has run this set-up. */
    void setUp(long job);
}
