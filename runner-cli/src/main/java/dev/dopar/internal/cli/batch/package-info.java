/** {@code dopar batch}: a thin layer on a job, from a table of arguments to a table of results. */
@NullMarked
package dev.dopar.internal.cli.batch;

import org.jspecify.annotations.NullMarked;
