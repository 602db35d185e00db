/** Finds, encodes and describes what a job sends with its task, and installs it on the worker. */
@NullMarked
package dev.dopar.internal.closure;

import org.jspecify.annotations.NullMarked;
