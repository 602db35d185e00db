package dev.dopar.internal.warning;

/** What the checks on a worker need to know of the job that they watch. */
public interface WatchedJob {
    /** Returns the file and line of the task, for messages. */
    String location();

    /** Returns the rules for what counts as a write by this job's tasks. */
    MutationRules rules();

    /** Sends a warning to the program, which shows it once for each {@code key}. */
    void warn(String key, String text);
}
