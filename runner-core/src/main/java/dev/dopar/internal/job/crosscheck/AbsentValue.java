package dev.dopar.internal.job.crosscheck;

/** Stands in a message for the line or the exception that one side does not have. */
enum AbsentValue {
    INSTANCE;

    @Override
    public String toString() {
        return "none";
    }
}
