package dev.dopar.internal.backend.scheduler;

import dev.dopar.internal.protocol.Command;

/** The actions that the {@link Scheduler} asks for. An implementation must not call back into the scheduler. */
public interface SchedulerActions {
    /** Sends a command that starts work. The job and its blobs must reach the worker first. */
    void run(int worker, Command.RunSlice slice);

    /** Sends a command on the control connection. */
    void control(int worker, Command command);

    /** Ends the worker and its child processes now. A {@link Scheduler#workerDown} follows. */
    void kill(int worker);

    /** Reports that every worker has run this set-up. */
    void setUp(long job);
}
