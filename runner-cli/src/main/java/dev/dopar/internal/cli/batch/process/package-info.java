/** The processes of a batch's commands: starting them, reading them, and seeing that none is left. */
@NullMarked
package dev.dopar.internal.cli.batch.process;

import org.jspecify.annotations.NullMarked;
