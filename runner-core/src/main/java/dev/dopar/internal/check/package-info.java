/** Runs tasks again as a plain loop, and compares. */
@NullMarked
package dev.dopar.internal.check;

import org.jspecify.annotations.NullMarked;
