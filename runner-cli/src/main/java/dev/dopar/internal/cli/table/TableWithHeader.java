package dev.dopar.internal.cli.table;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A table whose columns are named in one of its first records. */
abstract class TableWithHeader extends Table {
    private Row header = new Row(0, List.of(), null);

    /** The number of columns up to the last that has a name. A row may leave out the rest. */
    private int named;

    TableWithHeader(String name) {
        super(name);
    }

    /** Opens all the non-empty records, including the header. */
    abstract RowReader records(boolean surveying) throws IOException;

    /** Returns what is wrong with a record of another width, or null. {@code extra} lies past the last column. */
    abstract @Nullable String widthProblem(Row record, int named, List<Cell> extra);

    /** Surveys the table. {@code names} are those of the header's cells, and of any that it leaves out. */
    final void useHeader(HeaderDetector found, List<String> names) {
        header = found.row();
        columns = names;
        named = names.size();
        while (named > 1 && names.get(named - 1).isEmpty()) {
            named--;
        }
        int[] used = {named};
        survey(row -> {
            rows++;
            for (int i = used[0]; i < row.cells().size(); i++) {
                used[0] = row.cells().get(i).isEmpty() ? used[0] : i + 1;
            }
        });
        columns = names.subList(0, used[0]);
        if (found.hasTitles()) {
            note("The header of " + name() + " is on line " + header.line() + "; what is above it is left out.");
        }
    }

    @Override
    final RowReader open(boolean surveying) throws IOException {
        RowReader records = records(surveying);
        return new RowReader() {
            @Override
            public @Nullable Row next() throws IOException {
                Row record = records.next();
                while (record != null && (record.line() <= header.line() || isLeftOutAsHeader(record))) {
                    record = records.next();
                }
                return record == null || record.cells().size() == columns.size() ? record : fitted(record);
            }

            @Override
            public void close() throws IOException {
                records.close();
            }
        };
    }

    /**
     * Returns whether the record repeats the header, as where files have been joined. In a table of one column it may
     * just as well be a value, so it stays.
     */
    private boolean isLeftOutAsHeader(Row record) {
        List<Cell> names = header.cells();
        for (int i = 0; i < Math.max(names.size(), record.cells().size()); i++) {
            String name = i < names.size() ? names.get(i).trimmed() : "";
            if (!name.equals(i < record.cells().size() ? record.cells().get(i).trimmed() : "")) {
                return false;
            }
        }
        note(name() + " has its header again further down. Such lines "
                + (named > 1 ? "are left out." : "run as rows."));
        return named > 1;
    }

    private Row fitted(Row record) {
        int width = columns.size();
        List<Cell> cells = new ArrayList<>(record.cells());
        List<Cell> extra = cells.subList(Math.min(cells.size(), width), cells.size());
        String problem = record.problem() == null ? widthProblem(record, named, extra) : record.problem();
        extra.clear();
        cells.addAll(Collections.nCopies(width - cells.size(), Cell.ABSENT));
        return new Row(record.line(), cells, problem);
    }
}
