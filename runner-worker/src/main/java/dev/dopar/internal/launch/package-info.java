/** Starts and ends worker processes. */
@NullMarked
package dev.dopar.internal.launch;

import org.jspecify.annotations.NullMarked;
