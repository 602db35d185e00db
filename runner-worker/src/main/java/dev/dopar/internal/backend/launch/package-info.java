/** Starts and ends worker processes. */
@NullMarked
package dev.dopar.internal.backend.launch;

import org.jspecify.annotations.NullMarked;
