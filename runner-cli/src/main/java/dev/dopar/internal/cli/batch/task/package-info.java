/** What a batch runs for each row, on a worker: a method or a command. */
@NullMarked
package dev.dopar.internal.cli.batch.task;

import org.jspecify.annotations.NullMarked;
