/** The cross-check, which runs tasks again as a plain loop in the program and compares them with the workers' runs. */
@NullMarked
package dev.dopar.internal.job.crosscheck;

import org.jspecify.annotations.NullMarked;
