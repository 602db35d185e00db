/** Starts and ends worker processes: their command line, class path, heap size and descendants. */
@NullMarked
package dev.dopar.internal.backend.launch;

import org.jspecify.annotations.NullMarked;
