/** Runs calls ({@code submit}) and set-ups ({@code everywhere}), whose results complete futures. */
@NullMarked
package dev.dopar.internal.job.call;

import org.jspecify.annotations.NullMarked;
