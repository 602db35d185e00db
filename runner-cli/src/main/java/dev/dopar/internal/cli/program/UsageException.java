package dev.dopar.internal.cli.program;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;

/** A mistake in the user's command line or input. The command prints only the message, and exits with status 2. */
public final class UsageException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UsageException(String message) {
        super(message, null, false, false);
    }

    /** Returns the exception for a failed {@code action}, such as "read rows.csv". */
    public static UsageException cannot(String action, IOException cause) {
        String reason = cause instanceof NoSuchFileException
                ? "there is no such file or directory"
                : cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
        return new UsageException("Cannot " + action + ": " + reason + ".");
    }
}
