/** Starts loops, calls and set-ups on a back end. */
@NullMarked
package dev.dopar.internal.job;

import org.jspecify.annotations.NullMarked;
