/**
 * Guesses at what code means, to warn where a job may differ from the plain loop. Nothing here can change a value: the
 * packages that copy values and keep checkpoints lie below this one.
 */
@NullMarked
package dev.dopar.internal.warning;

import org.jspecify.annotations.NullMarked;
