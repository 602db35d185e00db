package dev.dopar.internal.cli.table;

import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads a table's rows, one at a time. */
interface RowReader extends Closeable {
    /** Returns the next row, or null at the end. Throws {@link MalformedTableException} if it cannot go on. */
    @Nullable
    Row next() throws IOException;
}
