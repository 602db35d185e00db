package dev.dopar.internal.cli.table;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table in CSV, TSV or a similar format. It detects the delimiter, leading comments and the header. */
final class DelimitedTable extends TableWithHeader {
    private static final int SAMPLE = 1 << 20;
    private static final String DELIMITERS = ",;\t|";
    private static final Pattern DECLARATION = Pattern.compile("\"?sep=(.)\"?[,;\\t]*\\R", Pattern.CASE_INSENSITIVE);
    private static final List<String> OWN_COLUMNS = List.of("status", "error", "warnings", "attempts");

    /** One way to read the table. */
    private record Layout(long skipped, char delimiter, HeaderDetector header, boolean hasRowNames) {}

    private final TableSource source;
    private final TextEncoding encoding;
    private final Tables.Hints hints;
    private final Layout layout;
    private final boolean isOwnOutput;

    DelimitedTable(TableSource source, TextEncoding encoding, Tables.Hints hints) throws IOException {
        super(source.name);
        this.source = source;
        this.encoding = encoding;
        this.hints = hints;
        encoding.describe(source.name, this::note);
        layout = bestLayout();
        List<Cell> header = layout.header().row().cells();
        isOwnOutput =
                Collections.lastIndexOfSubList(header.stream().map(Cell::raw).toList(), OWN_COLUMNS) > 0;
        List<String> names = new ArrayList<>(layout.hasRowNames() ? List.of("") : List.of());
        header.forEach(cell -> names.add((isOwnOutput ? FormulaGuard.undo(cell) : cell).trimmed()));
        useHeader(layout.header(), names);
        if (layout.hasRowNames()) {
            note("Each row of " + name() + " has one cell more than its header, so the first is read as R's row name.");
        }
    }

    @Override
    public boolean usesSemicolons() {
        return layout.delimiter() == ';';
    }

    @Override
    public boolean couldBeAList() {
        return columns.size() == 1;
    }

    @Override
    boolean isComplete() {
        return source.isComplete();
    }

    @Override
    RowReader records(boolean surveying) throws IOException {
        Reader text = encoding.open(surveying ? source.survey() : source.all());
        CsvRecords records =
                new CsvRecords(new CommentFilter(text, layout.skipped(), hints.comments()), layout.delimiter());
        return !isOwnOutput
                ? records
                : new RowReader() {
                    @Override
                    public @Nullable Row next() throws IOException {
                        Row row = records.next();
                        return row == null
                                ? null
                                : new Row(
                                        row.line(),
                                        row.cells().stream()
                                                .map(FormulaGuard::undo)
                                                .toList(),
                                        null);
                    }

                    @Override
                    public void close() throws IOException {
                        records.close();
                    }
                };
    }

    @Override
    @Nullable
    String widthProblem(Row record, int named, List<Cell> extra) {
        int count = record.cells().size();
        if (count >= named && extra.stream().allMatch(Cell::isEmpty)) {
            return null;
        }
        return "line " + record.line() + " has " + Text.count(count, "cell") + ", but the header has " + columns.size()
                + (extra.isEmpty()
                        ? ""
                        : "; left over: "
                                + ColumnNames.list(extra.stream().map(Cell::raw).toList()))
                + (record.cells().get(0).raw().startsWith("#") ? ". To leave out comments, use --comment '#'" : "");
    }

    @Override
    UsageException fault(Exception cause) {
        return encoding.explain(name(), cause).orElseGet(() -> super.fault(cause));
    }

    /** Picks a layout. The last comment line is the header if it names more wanted columns, as NumPy's does. */
    private Layout bestLayout() throws IOException {
        long comments = LeadingComments.linesIn(text(0));
        Layout best = layoutAfter(comments);
        if (comments > 0
                && (best == null || best.header().wantedFound() < hints.wanted().size())) {
            try {
                Layout other = layoutAfter(comments - 1);
                boolean namesMore = other != null
                        && (best == null
                                || other.header().wantedFound() > best.header().wantedFound());
                best = namesMore ? other : best;
            } catch (MalformedTableException e) {
                // The line is only a comment.
            }
        }
        if (best == null) {
            throw new UsageException(name() + " has only empty rows. It needs a header line that names the columns.");
        }
        return best;
    }

    private Reader text(long skipped) throws IOException {
        return new CommentFilter(encoding.openLeniently(source.survey()), skipped, hints.comments());
    }

    /** Returns the layout of the text after the skipped lines, or null if no record follows. */
    private @Nullable Layout layoutAfter(long skipped) throws IOException {
        String sample = sampleAfter(skipped);
        Matcher declared = DECLARATION.matcher(sample);
        if (declared.lookingAt()) {
            return layoutOf(
                    1,
                    hints.delimiter() == null
                            ? declared.group(1)
                            : hints.delimiter().toString(),
                    sampleAfter(1),
                    true);
        } else if (hints.delimiter() != null) {
            return layoutOf(skipped, hints.delimiter().toString(), sample, true);
        }
        // R's write.table puts spaces between quoted names.
        String spaces = sample.stripLeading().matches("(?s)\"[^\"\\n]*\"( \"|\\R\"[^\"\\n]*\" [\"\\w-]).*") ? " " : "";
        return layoutOf(skipped, spaces + (source.hasExtension("tsv", "tab") ? "\t" : "") + DELIMITERS, sample, false);
    }

    private String sampleAfter(long skipped) throws IOException {
        StringBuilder sample = new StringBuilder();
        char[] block = new char[1 << 14];
        try (Reader in = text(skipped)) {
            for (int count = 0; count >= 0 && sample.length() < SAMPLE + 2 * skipped; count = in.read(block)) {
                sample.append(block, 0, count);
            }
        }
        return sample.toString();
    }

    private @Nullable Layout layoutOf(long skipped, String delimiters, String sample, boolean given)
            throws IOException {
        Layout best = null;
        MalformedTableException firstFault = null;
        for (int i = 0; i < delimiters.length(); i++) {
            char delimiter = delimiters.charAt(i);
            List<Row> records = new ArrayList<>();
            try (CsvRecords reader = new CsvRecords(new StringReader(sample), delimiter)) {
                for (Row record = reader.next();
                        record != null && records.size() < HeaderDetector.SAMPLED_RECORDS;
                        record = reader.next()) {
                    records.add(record);
                }
            } catch (MalformedTableException e) {
                // The delimiter is wrong, or the sample is cut short. A real fault recurs when the table is read.
                firstFault = firstFault == null ? e : firstFault;
            }
            boolean rowNames = hasRowNames(records, delimiter);
            HeaderDetector header = records.isEmpty()
                    ? null
                    : HeaderDetector.among(rowNames ? records.subList(0, 1) : records, hints.wanted());
            if (header != null
                    && (best == null || (!best.hasRowNames() && (rowNames || header.beats(best.header()))))) {
                best = new Layout(
                        skipped,
                        header.isWide() || given || rowNames ? delimiter : CsvRecords.NO_DELIMITER,
                        header,
                        rowNames);
            }
        }
        if (best == null && firstFault != null) {
            throw firstFault;
        }
        return best;
    }

    /**
     * Returns whether each row starts with a row name that the header lacks, as R writes them. Except between tabs,
     * only quotes tell such a row from one that a decimal comma has split.
     */
    private static boolean hasRowNames(List<Row> records, char delimiter) {
        if (records.size() < 2) {
            return false;
        }
        List<Cell> header = records.get(0).cells();
        List<Row> body = records.subList(1, records.size());
        boolean quoted = Stream.concat(
                        header.stream(), body.stream().map(row -> row.cells().get(0)))
                .allMatch(cell -> cell.form() == Cell.Form.QUOTED);
        Row first = body.get(0);
        return (quoted || (delimiter == '\t' && header.size() > 1))
                && body.stream()
                        .allMatch(row -> row.cells().size() == header.size() + 1
                                && !row.cells().get(header.size()).isEmpty())
                && body.stream().map(row -> row.cells().get(0).raw()).distinct().count() == body.size()
                // Otherwise the first line is a title, and the next is the header.
                && (header.size() > 1
                        || first.cells().get(1).form() == Cell.Form.PLAIN
                        || NumberParser.isNumber(first.cells().get(0).raw()));
    }
}
