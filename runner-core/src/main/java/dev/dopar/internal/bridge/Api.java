package dev.dopar.internal.bridge;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.Outcome;
import dev.dopar.ShippingException;
import dev.dopar.TaskException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.wire.Failure;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Filled in by {@link Cluster} as it loads. */
public abstract class Api {
    private static volatile @Nullable Api instance;

    public static void install(Api api) {
        if (instance == null) {
            instance = api;
        }
    }

    public static Api get() {
        if (instance == null) {
            try {
                Class.forName(Cluster.class.getName(), true, Cluster.class.getClassLoader());
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException(e);
            }
        }
        return requireNonNull(instance);
    }

    /**
     * Opens a cluster, unless this is inside a task. A class that keeps a cluster in a static field must still load on
     * workers, so its initializer gets one that refuses work.
     */
    public abstract Cluster cluster(Supplier<Backend> opener);

    public abstract TaskException taskException(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, Failure failure);

    public abstract ShippingException shippingException(String message, @Nullable Throwable cause);

    /** Whether the outcome was read from a checkpoint. */
    public abstract boolean isRestored(Outcome<?, ?> outcome);

    /** The cause in a few words, the same for tasks that failed alike. */
    public abstract String causeOf(TaskException error);
}
