/** Runs tasks again as a plain loop, and compares. */
@NullMarked
package dev.dopar.internal.job.crosscheck;

import org.jspecify.annotations.NullMarked;
