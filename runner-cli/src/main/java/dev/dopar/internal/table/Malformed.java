package dev.dopar.internal.table;

/** A table cannot be read on. The message follows "Cannot read NAME: ". */
final class Malformed extends RuntimeException {
    private static final long serialVersionUID = 1;

    Malformed(String message) {
        super(message, null, false, false);
    }
}
