package dev.dopar.internal.cli.batch.output;

import dev.dopar.internal.cli.table.Cell;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** A table being written in one format. */
interface RowSink extends Closeable {
    /** Takes a cell for each of the columns that there are so far. */
    void write(List<String> columns, List<Cell> cells) throws IOException;

    /** Lets a reader see the rows so far, if the format allows that. */
    void flush() throws IOException;

    void finish(List<String> columns) throws IOException;

    /** What was done to cells that the user should know of. */
    default List<String> remarks() {
        return List.of();
    }

    /** Removes what it has put aside. The stream is the caller's. */
    @Override
    default void close() throws IOException {}
}
