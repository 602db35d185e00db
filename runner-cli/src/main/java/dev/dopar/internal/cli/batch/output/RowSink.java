package dev.dopar.internal.cli.batch.output;

import dev.dopar.internal.cli.table.Cell;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Writes a table, row by row, in one format. */
interface RowSink extends Closeable {
    /** Writes a row, which has a cell for each of the columns known so far. */
    void write(List<String> columns, List<Cell> cells) throws IOException;

    /** Lets a reader see the rows so far, if the format allows that. */
    void flush() throws IOException;

    void finish(List<String> columns) throws IOException;

    /** Returns remarks for the user on cells that had to be changed. */
    default List<String> remarks() {
        return List.of();
    }

    /** Deletes any temporary files. The caller closes the stream. */
    @Override
    default void close() throws IOException {}
}
