package dev.dopar.internal.check;
/** Stands in a message for the line or the exception that one side does not have. */
enum Nothing {
    INSTANCE;

    @Override
    public String toString() {
        return "none";
    }
}
