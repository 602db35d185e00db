/** Starts the processes of a batch's commands, reads their output, and ensures that none is left running. */
@NullMarked
package dev.dopar.internal.cli.batch.process;

import org.jspecify.annotations.NullMarked;
