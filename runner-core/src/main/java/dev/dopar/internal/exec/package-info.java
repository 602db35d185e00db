/** Running a job's tasks, on a worker or in the calling thread. */
@NullMarked
package dev.dopar.internal.exec;

import org.jspecify.annotations.NullMarked;
