package dev.dopar.internal.cli.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One row, with a cell for each column.
 *
 * @param line where it starts in the file, from 1
 * @param problem why it cannot be used, if it cannot
 */
public record Row(long line, List<Cell> cells, @Nullable String problem) {}
