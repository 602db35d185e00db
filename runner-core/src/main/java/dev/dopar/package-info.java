/** A parallel {@code for} loop that runs on worker processes. Start with {@link dev.dopar.Cluster}. */
@NullMarked
package dev.dopar;

import org.jspecify.annotations.NullMarked;
