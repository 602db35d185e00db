package dev.dopar.internal.job.call;

import dev.dopar.internal.closure.Closure;

/** Gives calls and set-ups the values in {@code Cluster.env()}, which every job sees. */
public interface ClusterExports {
    /** Returns a number that changes whenever the exports do. */
    long version();

    /** Returns the current exports with their blobs retained. The caller must release the blobs. */
    Closure.Bindings retain();
}
