/** A loop: reading its input, recording its results, and handing them to the caller. */
@NullMarked
package dev.dopar.internal.job.loop;

import org.jspecify.annotations.NullMarked;
