package dev.dopar.internal.job.crosscheck;

/** Stands in a cross-check's message for an output line or an exception that only the other side has. */
enum AbsentValue {
    INSTANCE;

    @Override
    public String toString() {
        return "none";
    }
}
