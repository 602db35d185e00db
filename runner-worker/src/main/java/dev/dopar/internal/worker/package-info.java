/** The worker process. {@link dev.dopar.internal.worker.Worker} explains how its threads divide the work. */
@NullMarked
package dev.dopar.internal.worker;

import org.jspecify.annotations.NullMarked;
