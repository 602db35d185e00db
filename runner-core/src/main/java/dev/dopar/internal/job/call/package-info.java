/** Calls and set-ups, whose results complete futures. */
@NullMarked
package dev.dopar.internal.job.call;

import org.jspecify.annotations.NullMarked;
