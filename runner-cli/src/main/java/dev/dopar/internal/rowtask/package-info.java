/** What a batch runs for each row, on a worker: a method or a command. */
@NullMarked
package dev.dopar.internal.rowtask;

import org.jspecify.annotations.NullMarked;
