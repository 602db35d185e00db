package dev.dopar.internal.program;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;

/** The user's mistake. The command prints the message alone and exits with status 2. */
public final class BadUsage extends RuntimeException {
    private static final long serialVersionUID = 1;

    public BadUsage(String message) {
        super(message, null, false, false);
    }

    /** {@code action} is such as "read rows.csv". */
    public static BadUsage cannot(String action, IOException cause) {
        String reason = cause instanceof NoSuchFileException
                ? "there is no such file or directory"
                : cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
        return new BadUsage("Cannot " + action + ": " + reason + ".");
    }
}
