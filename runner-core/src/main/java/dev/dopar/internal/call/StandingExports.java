package dev.dopar.internal.call;

import dev.dopar.internal.ship.JobContents;

/** The cluster's exports. */
public interface StandingExports {
    /** Changes whenever they do. */
    long version();

    JobContents.Bindings retain();
}
