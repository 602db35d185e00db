/** Runs a loop: reads its input in chunks, records its results in a checkpoint, and delivers them to the program. */
@NullMarked
package dev.dopar.internal.job.loop;

import org.jspecify.annotations.NullMarked;
