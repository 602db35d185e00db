/** Starts the three kinds of job on a back end: loops, calls ({@code submit}) and set-ups ({@code everywhere}). */
@NullMarked
package dev.dopar.internal.job;

import org.jspecify.annotations.NullMarked;
