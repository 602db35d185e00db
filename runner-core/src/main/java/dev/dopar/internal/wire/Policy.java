package dev.dopar.internal.wire;

/**
 * What is done about a failed or slow task.
 *
 * @param retries more attempts after any failure, or {@link #CRASHES_ONLY}
 * @param timeoutNanos 0 for none
 */
public record Policy(int retries, long timeoutNanos) {
    public static final int CRASHES_ONLY = -1;
    public static final Policy DEFAULT = new Policy(CRASHES_ONLY, 0);

    public boolean retries(Failure.Kind failure, int attempt) {
        return retries == CRASHES_ONLY ? failure == Failure.Kind.CRASHED && attempt == 1 : attempt <= retries;
    }
}
