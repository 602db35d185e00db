package dev.dopar;

import org.jspecify.annotations.Nullable;

/**
 * Thrown, before any task runs, when a closure or an export cannot be sent to workers. The message gives the variable,
 * the path to the object that cannot be sent, and the fix.
 */
public final class ShippingException extends RuntimeException {
    private static final long serialVersionUID = 1;

    ShippingException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
