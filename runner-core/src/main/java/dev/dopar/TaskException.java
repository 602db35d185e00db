package dev.dopar;

import dev.dopar.internal.protocol.TaskFailure;
import org.jspecify.annotations.Nullable;

/**
 * Reports that a task failed. The message names the task, its input and the cause. {@link #getCause()} is the task's
 * own exception, with the worker's stack trace; after a timeout it holds the stack where the task was stuck.
 */
public final class TaskException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** The ways in which a task can fail. */
    public enum Kind {
        /** The task threw an exception or an error. */
        THREW,
        /** The task ran past the job's timeout. */
        TIMED_OUT,
        /** The task's worker died, froze or ran out of memory. */
        CRASHED,
        /** The task's input or its result cannot be copied to another process. */
        NOT_SHIPPABLE
    }

    /** The input's position. */
    private final long index;

    /** How the task failed. */
    private final Kind kind;

    /** The cause, in a line. */
    private final String summary;

    private final transient @Nullable Object input;

    TaskException(String message, @Nullable Throwable cause, long index, @Nullable Object input, TaskFailure failure) {
        super(message, cause);
        this.index = index;
        this.input = input;
        this.kind = Kind.valueOf(failure.kind().name());
        this.summary = failure.summary();
    }

    /** {@return the input's position, from 0; for a call or a set-up, 0} */
    public long index() {
        return index;
    }

    /** {@return the task's input; for a call or a set-up, null} */
    public @Nullable Object input() {
        return input;
    }

    /** {@return how the task failed} */
    public Kind kind() {
        return kind;
    }

    String summary() {
        return summary;
    }
}
