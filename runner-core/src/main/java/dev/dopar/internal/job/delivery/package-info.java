/** Buffers, orders and delivers the results, failures and output of loops, calls and set-ups on every back end. */
@NullMarked
package dev.dopar.internal.job.delivery;

import org.jspecify.annotations.NullMarked;
