/** Writes a batch's table of results in each format. */
@NullMarked
package dev.dopar.internal.cli.batch.output;

import org.jspecify.annotations.NullMarked;
