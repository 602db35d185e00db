package dev.dopar.internal.exec;

import dev.dopar.internal.content.WriteRules;

/** What the code that takes in a closure on a worker needs to know of the job that the closure belongs to. */
interface ReceivingJob {
    /** Returns the file and line of the task, for messages. */
    String place();

    /** Returns the rules for what counts as a write by this job's tasks. */
    WriteRules rules();

    /** Sends a warning to the program, which shows it once for each {@code key}. */
    void warn(String key, String text);
}
