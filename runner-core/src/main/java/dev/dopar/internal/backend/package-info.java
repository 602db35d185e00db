/**
 * The interface between jobs and whatever runs their tasks. Back ends differ only in where chunks run. Everything else
 * about a job is implemented once, on top of this interface.
 */
@NullMarked
package dev.dopar.internal.backend;

import org.jspecify.annotations.NullMarked;
