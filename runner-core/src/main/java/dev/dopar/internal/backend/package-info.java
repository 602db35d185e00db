/** The seam. Back ends differ only in where chunks run; all that a job means is written above it. */
@NullMarked
package dev.dopar.internal.backend;

import org.jspecify.annotations.NullMarked;
