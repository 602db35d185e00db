/** The {@code dopar} command. */
@NullMarked
package dev.dopar.internal.cli;

import org.jspecify.annotations.NullMarked;
