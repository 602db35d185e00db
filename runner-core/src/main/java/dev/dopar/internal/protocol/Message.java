package dev.dopar.internal.protocol;

/**
 * The protocol. Commands go down to a worker and events come up. Work and results use the data connection; the
 * control connection stays free, so that a worker answers while a task runs.
 */
public sealed interface Message permits Command, JobEvent, Reply {
    byte[] NO_BODY = {};

    /** The one part that can be large. It is never copied into a buffer with the rest. */
    default byte[] body() {
        return NO_BODY;
    }
}
