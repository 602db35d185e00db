package dev.dopar.internal.job.crosscheck;

import org.jspecify.annotations.Nullable;

/** Thrown when a cross-check finds that a task behaved differently on a worker than in the plain loop. */
public final class CrossCheckException extends IllegalStateException {
    private static final long serialVersionUID = 1;

    private final transient @Nullable Object input;
    private final transient @Nullable Object plainResult;
    private final String path;
    private final String values;

    CrossCheckException(String task, @Nullable Object input, @Nullable Object plainResult, String path, String values) {
        super("crossCheck: " + task + " differs from the plain loop at " + path + ": " + values
                + "\nLook for state that tasks share or change, or that the program has set up for itself alone.");
        this.input = input;
        this.plainResult = plainResult;
        this.path = path;
        this.values = values;
    }

    public @Nullable Object input() {
        return input;
    }

    public @Nullable Object plainResult() {
        return plainResult;
    }

    /** Returns the path to what differs, such as {@code result.lines[2].price}. */
    public String path() {
        return path;
    }

    /** Returns a sentence that gives both of the differing values. */
    public String values() {
        return values;
    }
}
