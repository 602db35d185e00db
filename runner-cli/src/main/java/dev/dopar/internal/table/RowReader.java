package dev.dopar.internal.table;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Rows, one at a time. */
public interface RowReader {
    /** Null at the end. */
    @Nullable
    Row next() throws IOException;
}
