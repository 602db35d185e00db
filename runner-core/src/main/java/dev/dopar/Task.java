package dev.dopar;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The body of a loop. A lambda, a method reference or an object of any class; what it captures is copied to the
 * workers when a job starts, and need not be serializable.
 *
 * @param <T> the input
 * @param <R> the result
 */
@FunctionalInterface
public interface Task<T extends @Nullable Object, R extends @Nullable Object> extends Serializable {
    /**
     * Runs on a worker.
     *
     * @param input a copy of one input
     * @return the result, which may be null
     * @throws Exception which fails this task alone
     */
    R apply(T input) throws Exception;
}
