package dev.dopar;

import java.io.Serializable;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Joins two results, for {@link Job#reduce}. It must be associative, and need not commute. It is sent to workers
 * like a {@link Task}.
 *
 * @param <R> the result
 */
@FunctionalInterface
public interface Merge<R extends @Nullable Object> extends Serializable, BinaryOperator<R> {}
