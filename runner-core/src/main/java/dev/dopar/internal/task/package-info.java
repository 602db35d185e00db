/** Running a job's tasks, on a worker or in the calling thread. */
@NullMarked
package dev.dopar.internal.task;

import org.jspecify.annotations.NullMarked;
