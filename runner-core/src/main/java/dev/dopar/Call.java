package dev.dopar;

import java.io.Serializable;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Code with no input, for {@link Cluster#submit} and {@link Cluster#everywhere}. It is sent like a {@link Task}.
 *
 * @param <R> the result
 */
@FunctionalInterface
public interface Call<R extends @Nullable Object> extends Serializable, Callable<R> {}
