package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.Command;

/** What the {@link Scheduler} wants done. An implementation must not call back into it. */
public interface Instructions {
    /** Sends a command that starts work; the job and its blobs must reach the worker first. */
    void run(int worker, Command.RunSlice slice);

    /** Sends a {@link Command.Recall} or a {@link Command.Stop}. */
    void control(int worker, Command command);

    /** Ends the worker and its child processes now. A {@link Scheduler#workerDown} follows. */
    void kill(int worker);

    /** Asks an idle worker to exit. A {@link Scheduler#workerDown} follows. */
    void retire(int worker);

    /** The worker that has just gone down was running this task. If {@code last}, the task has failed for good. */
    void blame(long job, long index, int attempt, boolean timedOut, boolean last);

    /** Workers keep dying on this job before any task of it starts. */
    void giveUp(long job);

    /** Every worker has run this set-up. */
    void setUp(long job);
}
