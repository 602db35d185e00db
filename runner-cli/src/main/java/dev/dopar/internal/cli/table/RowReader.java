package dev.dopar.internal.cli.table;

import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Rows, one at a time. */
interface RowReader extends Closeable {
    /** Null at the end. Throws {@link MalformedTableException} if no more rows can be found. */
    @Nullable
    Row next() throws IOException;
}
