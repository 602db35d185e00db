/** Reads tables as people save them. All guessing about a file's form is done here, once. */
@NullMarked
package dev.dopar.internal.cli.table;

import org.jspecify.annotations.NullMarked;
