package dev.dopar.internal.cli.table;

/** Thrown when the rest of a table cannot be read. The message is worded to follow "Cannot read NAME: ". */
final class MalformedTableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    MalformedTableException(String message) {
        super(message, null, false, false);
    }
}
