/** Decides which worker runs which tasks. It uses no I/O, clock or threads, so that it can be simulated. */
@NullMarked
package dev.dopar.internal.backend.scheduler;

import org.jspecify.annotations.NullMarked;
