package dev.dopar.internal.table;

import dev.dopar.internal.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows below a delimited table's header, each made as wide as the table. */
final class CsvRows implements RowReader {
    private final CsvRecords records;
    private final long headerLine;
    private final int named;
    private final int width;

    /** Columns from {@code named} up to {@code width} have no name, so a row may leave them out. */
    CsvRows(Reader text, CsvLayout layout, int named, int width) {
        this.records = new CsvRecords(text, layout.delimiter());
        this.headerLine = layout.header().line();
        this.named = named;
        this.width = width;
    }

    @Override
    public @Nullable Row next() throws IOException {
        Row record = records.next();
        while (record != null && record.line() <= headerLine) {
            record = records.next();
        }
        if (record == null || record.cells().size() == width) {
            return record;
        }
        List<Cell> cells = new ArrayList<>(record.cells());
        int count = cells.size();
        List<Cell> extra = cells.subList(Math.min(count, width), count);
        String problem = null;
        if (count < named || !extra.stream().allMatch(Cell::isEmpty)) {
            problem = "line " + record.line() + " has " + Text.count(count, "cell") + ", but the header has " + width
                    + (extra.isEmpty()
                            ? ""
                            : "; left over: "
                                    + Names.list(extra.stream().map(Cell::raw).toList()));
        }
        extra.clear();
        cells.addAll(Collections.nCopies(width - cells.size(), Cell.ABSENT));
        return new Row(record.line(), cells, problem);
    }
}
