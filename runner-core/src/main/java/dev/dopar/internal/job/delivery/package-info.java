/** The one way by which results, failures and output come back, for loops, calls and set-ups alike. */
@NullMarked
package dev.dopar.internal.job.delivery;

import org.jspecify.annotations.NullMarked;
