package dev.dopar.internal.cli.table;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Finds which of a table's first records is its header, and holds the answer. The columns that the task wants are the
 * best evidence, but a row of data that happens to hold one's name is not a header.
 *
 * @param hasTitles whether there are records above the header
 * @param agreeing how many records are as wide as the header
 */
record HeaderDetector(Row row, boolean hasTitles, int wantedFound, int agreeing) {
    static final int SAMPLED_RECORDS = 100;
    private static final int MAX_TITLES = 30;

    /** Finds the header among {@code records}, which must not be empty. */
    static HeaderDetector among(List<Row> records, List<String> wanted) {
        int header = firstFullRecord(records);
        for (int i = 0; i < Math.min(records.size(), MAX_TITLES); i++) {
            Row record = records.get(i);
            int more = found(record, wanted) - found(records.get(header), wanted);
            // Of two that name as many columns, the earlier is the header, unless it is only a title.
            boolean wins = i < header
                    ? more > 0 || (more == 0 && filled(record) >= filled(records.get(header)))
                    : more > 0 && mayFollowTitles(records, header, i, wanted);
            header = wins ? i : header;
        }
        int width = records.get(header).cells().size();
        int agreeing = (int) records.stream()
                .skip(header)
                .filter(record -> record.cells().size() == width)
                .count();
        return new HeaderDetector(records.get(header), header > 0, found(records.get(header), wanted), agreeing);
    }

    boolean beats(HeaderDetector other) {
        if (wantedFound != other.wantedFound) {
            return wantedFound > other.wantedFound;
        } else if (isWide() != other.isWide()) {
            return isWide();
        } else if (agreeing != other.agreeing) {
            return agreeing > other.agreeing;
        }
        return row.cells().size() > other.row.cells().size();
    }

    boolean isWide() {
        return row.cells().size() > 1;
    }

    /** Returns whether the candidate is wider than the record above, follows a gap, or names enough columns. */
    private static boolean mayFollowTitles(List<Row> records, int above, int candidate, List<String> wanted) {
        Row record = records.get(candidate);
        return filled(records.get(above)) < filled(record)
                || records.get(candidate - 1).line() + 1 < record.line()
                || found(record, wanted) >= Math.min(2, filled(record));
    }

    /** Returns the index of the first record that is neither a comment nor a short title above a wider table. */
    private static int firstFullRecord(List<Row> records) {
        long usual = records.stream()
                .collect(Collectors.groupingBy(HeaderDetector::filled, TreeMap::new, Collectors.counting()))
                .descendingMap()
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
        for (int i = 0; i < Math.min(records.size(), MAX_TITLES); i++) {
            Row record = records.get(i);
            boolean comment = record.cells().get(0).raw().startsWith("# ");
            boolean allNumbers =
                    record.cells().stream().allMatch(cell -> cell.isEmpty() || NumberParser.isNumber(cell.trimmed()));
            if (!comment && filled(record) >= Math.min(usual, Math.max(2, usual - 1))) {
                return allNumbers ? 0 : i;
            }
        }
        return 0;
    }

    private static long filled(Row record) {
        return record.cells().stream().filter(cell -> !cell.isEmpty()).count();
    }

    private static int found(Row record, List<String> wanted) {
        List<String> cells = record.cells().stream()
                .map(Cell::raw)
                .filter(text -> text.length() < 200)
                .toList();
        return (int) wanted.stream()
                .flatMap(name -> ColumnNames.find(cells, name).stream().limit(1))
                .distinct()
                .count();
    }
}
