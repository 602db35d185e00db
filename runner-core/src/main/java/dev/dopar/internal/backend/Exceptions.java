package dev.dopar.internal.backend;

import dev.dopar.internal.wire.Failure;
import org.jspecify.annotations.Nullable;

/** Makes the API's exceptions, whose constructors are not public. */
public interface Exceptions {
    /** A {@code TaskException}. */
    RuntimeException task(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, Failure failure);

    /** A {@code ShippingException}. */
    RuntimeException shipping(String message, @Nullable Throwable cause);
}
