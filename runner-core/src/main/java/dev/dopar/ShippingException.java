package dev.dopar;

import org.jspecify.annotations.Nullable;

/**
 * A closure or an export cannot be sent to workers. It is thrown before any task runs, and its message gives the
 * variable, the path to what cannot travel, and the fix.
 */
public final class ShippingException extends RuntimeException {
    private static final long serialVersionUID = 1;

    ShippingException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
