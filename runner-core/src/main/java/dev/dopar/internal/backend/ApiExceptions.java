package dev.dopar.internal.backend;

import dev.dopar.internal.protocol.TaskFailure;
import org.jspecify.annotations.Nullable;

/** Creates the API's exceptions for internal packages, which cannot call their non-public constructors. */
public interface ApiExceptions {
    /** Creates a {@code TaskException}. */
    RuntimeException task(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, TaskFailure failure);

    /** Creates a {@code ShippingException}. */
    RuntimeException shipping(String message, @Nullable Throwable cause);
}
