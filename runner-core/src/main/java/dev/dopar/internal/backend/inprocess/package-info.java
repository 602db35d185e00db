/** The back end that runs tasks on threads of the program itself, with no worker process. */
@NullMarked
package dev.dopar.internal.backend.inprocess;

import org.jspecify.annotations.NullMarked;
