/** The {@code dopar} command: its entry point, and the subcommands {@code run}, {@code batch} and {@code cluster}. */
@NullMarked
package dev.dopar.internal.cli;

import org.jspecify.annotations.NullMarked;
