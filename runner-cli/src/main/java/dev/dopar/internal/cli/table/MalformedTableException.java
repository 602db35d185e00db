package dev.dopar.internal.cli.table;

/** A table cannot be read on. The message follows "Cannot read NAME: ". */
final class MalformedTableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    MalformedTableException(String message) {
        super(message, null, false, false);
    }
}
