package dev.dopar;

import java.io.Serializable;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Code with no input, for {@link Cluster#submit} and {@link Cluster#everywhere}. It travels as a {@link Task} does.
 *
 * @param <R> the result
 */
@FunctionalInterface
public interface Call<R extends @Nullable Object> extends Serializable, Callable<R> {}
