/** Reads tables as people save them: CSV, JSON, workbooks and lists. All guessing about a file's form is here. */
@NullMarked
package dev.dopar.internal.cli.table;

import org.jspecify.annotations.NullMarked;
