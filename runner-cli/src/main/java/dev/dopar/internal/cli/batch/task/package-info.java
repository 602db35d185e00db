/** The task that a batch runs for each row, which is a static method or a command. */
@NullMarked
package dev.dopar.internal.cli.batch.task;

import org.jspecify.annotations.NullMarked;
