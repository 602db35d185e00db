/** Captures what tasks print and log on a worker, through each logging API, at the program's levels. */
@NullMarked
package dev.dopar.internal.worker.logging;

import org.jspecify.annotations.NullMarked;
