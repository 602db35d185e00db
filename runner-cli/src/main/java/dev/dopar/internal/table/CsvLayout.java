package dev.dopar.internal.table;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where a delimited table's header is, and what separates its cells. The columns that the task wants are the best
 * evidence; after them, how many records agree on a width.
 *
 * @param titles the records above the header
 */
record CsvLayout(char delimiter, Row header, List<Row> titles, int wantedFound, int agreeing) {
    private static final int SAMPLED_RECORDS = 100;
    private static final int MAX_TITLES = 30;
    private static final Pattern DECLARATION = Pattern.compile("\"?sep=(.)\"?[,;\\t]*\\R", Pattern.CASE_INSENSITIVE);

    /** Null if the sample holds no record. */
    static @Nullable CsvLayout of(String sample, @Nullable Character given, boolean isTsv, Set<String> wanted)
            throws IOException {
        Matcher declared = DECLARATION.matcher(sample);
        boolean declares = declared.lookingAt();
        String candidates = given != null ? given.toString() : declares ? declared.group(1) : isTsv ? "\t,;|" : ",;\t|";
        CsvLayout best = null;
        CsvRecords.Malformed firstFault = null;
        for (int i = 0; i < candidates.length(); i++) {
            char delimiter = candidates.charAt(i);
            List<Row> records = new ArrayList<>();
            try {
                CsvRecords reader = new CsvRecords(new StringReader(sample), delimiter);
                for (Row record = reader.next();
                        record != null && records.size() < SAMPLED_RECORDS;
                        record = reader.next()) {
                    if (!declares || record.line() > 1) {
                        records.add(record);
                    }
                }
            } catch (CsvRecords.Malformed e) {
                // The wrong delimiter, or the sample's cut; a real fault is met again when the table is read.
                firstFault = firstFault == null ? e : firstFault;
            }
            CsvLayout layout = records.isEmpty() ? null : of(records, delimiter, wanted);
            if (layout != null && (best == null || layout.beats(best))) {
                best = layout;
            }
        }
        if (best == null && firstFault != null) {
            throw firstFault;
        }
        return best;
    }

    private static CsvLayout of(List<Row> records, char delimiter, Set<String> wanted) {
        int header = firstFullRecord(records);
        for (int i = 0; i < Math.min(records.size(), MAX_TITLES); i++) {
            int more = found(records.get(i), wanted) - found(records.get(header), wanted);
            // Of two that name as much, the earlier is the header, unless it is only a title.
            boolean narrow = filled(records.get(i)) < filled(records.get(header));
            if (more > 0 || (more == 0 && i < header && !narrow)) {
                header = i;
            }
        }
        int width = records.get(header).cells().size();
        int agreeing = (int) records.stream()
                .skip(header)
                .filter(record -> record.cells().size() == width)
                .count();
        return new CsvLayout(
                delimiter,
                records.get(header),
                List.copyOf(records.subList(0, header)),
                found(records.get(header), wanted),
                agreeing);
    }

    /** Passes over comments, and over records of one or two cells above a wider table. */
    private static int firstFullRecord(List<Row> records) {
        long usual = records.stream()
                .collect(Collectors.groupingBy(CsvLayout::filled, TreeMap::new, Collectors.counting()))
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
                    record.cells().stream().allMatch(cell -> cell.isEmpty() || Numbers.isNumber(cell.trimmed()));
            if (!comment && filled(record) >= Math.min(usual, Math.max(2, usual - 1))) {
                return allNumbers ? 0 : i;
            }
        }
        return 0;
    }

    private boolean beats(CsvLayout other) {
        if (wantedFound != other.wantedFound) {
            return wantedFound > other.wantedFound;
        } else if (isWide() != other.isWide()) {
            return isWide();
        } else if (agreeing != other.agreeing) {
            return agreeing > other.agreeing;
        }
        return header.cells().size() > other.header.cells().size();
    }

    private boolean isWide() {
        return header.cells().size() > 1;
    }

    private static long filled(Row record) {
        return record.cells().stream().filter(cell -> !cell.isEmpty()).count();
    }

    private static int found(Row record, Set<String> wanted) {
        return (int) record.cells().stream()
                .map(cell -> Names.key(cell.raw()))
                .distinct()
                .filter(wanted::contains)
                .count();
    }
}
