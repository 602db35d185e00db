/** Decides which worker runs what. No I/O, no clock and no threads, so that it can be simulated. */
@NullMarked
package dev.dopar.internal.backend.scheduler;

import org.jspecify.annotations.NullMarked;
