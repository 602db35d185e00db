/** Runs a job's tasks and encodes their results, on a worker or in the program. */
@NullMarked
package dev.dopar.internal.task;

import org.jspecify.annotations.NullMarked;
