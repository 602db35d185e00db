package dev.dopar.internal.protocol;

/**
 * A message between the program and a worker. Work and results use the data connection. The control connection stays
 * free, so that a worker can answer while a task runs.
 */
public sealed interface Message permits Command, JobEvent, Reply {
    byte[] NO_BODY = {};

    /** Returns the only part that can be large. It is kept apart from the header, so that it need not be copied. */
    default byte[] body() {
        return NO_BODY;
    }
}
