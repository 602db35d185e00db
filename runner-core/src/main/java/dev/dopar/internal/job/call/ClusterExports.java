package dev.dopar.internal.job.call;

import dev.dopar.internal.closure.Closure;

/** The cluster's exports. */
public interface ClusterExports {
    /** Changes whenever they do. */
    long version();

    Closure.Bindings retain();
}
