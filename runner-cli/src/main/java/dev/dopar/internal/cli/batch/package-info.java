/** {@code dopar batch}, which runs one loop over a table of arguments, and writes a table of results. */
@NullMarked
package dev.dopar.internal.cli.batch;

import org.jspecify.annotations.NullMarked;
