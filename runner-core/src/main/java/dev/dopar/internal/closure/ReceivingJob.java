package dev.dopar.internal.closure;

import dev.dopar.internal.value.compare.MutationRules;

/** What the code that takes in a closure on a worker needs to know of the job that the closure belongs to. */
public interface ReceivingJob {
    /** Returns the file and line of the task, for messages. */
    String location();

    /** Returns the rules for what counts as a write by this job's tasks. */
    MutationRules rules();

    /** Sends a warning to the program, which shows it once for each {@code key}. */
    void warn(String key, String text);
}
