/** Compiles and loads the user's program or task for the command. */
@NullMarked
package dev.dopar.internal.cli.program;

import org.jspecify.annotations.NullMarked;
