package dev.dopar.internal.backend;

import dev.dopar.internal.protocol.TaskFailure;
import org.jspecify.annotations.Nullable;

/** Makes the API's exceptions, whose constructors are not public. */
public interface ApiExceptions {
    /** A {@code TaskException}. */
    RuntimeException task(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, TaskFailure failure);

    /** A {@code ShippingException}. */
    RuntimeException shipping(String message, @Nullable Throwable cause);
}
