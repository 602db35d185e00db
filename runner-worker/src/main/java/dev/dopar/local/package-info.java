/** Clusters of worker processes on this machine. */
@NullMarked
package dev.dopar.local;

import org.jspecify.annotations.NullMarked;
