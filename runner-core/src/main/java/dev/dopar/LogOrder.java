package dev.dopar;

/** Determines when the output of a job's tasks is shown. */
public enum LogOrder {
    /**
     * The plain loop's order: the earliest unfinished task prints live, and later ones wait their turn. In an unordered
     * job, each task's output prints in one piece when it ends.
     */
    INPUT,
    /** Whole lines as they arrive, each starting with {@code [task N]}. */
    LIVE
}
