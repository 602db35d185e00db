package dev.dopar.internal.cli.batch.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.FormulaGuard;
import dev.dopar.internal.util.Text;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.Arrays;
import java.util.List;

/** Writes rows as CSV or TSV, and guards cells that a spreadsheet would run as formulas. */
final class DelimitedSink implements RowSink, QuoteStrategy {
    private final CsvWriter csv;
    private final boolean raw;
    private List<Cell> row = List.of();
    private boolean hasHeader;
    private long guarded;

    DelimitedSink(OutputStream stream, char delimiter, boolean raw) {
        this.raw = raw;
        csv = CsvWriter.builder()
                .fieldSeparator(delimiter)
                .lineDelimiter(LineDelimiter.LF)
                .quoteStrategy(this)
                .build(new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 1 << 16));
    }

    @Override
    public void write(List<String> columns, List<Cell> cells) {
        writeHeader(columns);
        row = cells;
        String[] texts = new String[cells.size()];
        Arrays.setAll(texts, i -> guard(cells.get(i)));
        csv.writeRecord(texts);
    }

    /** Quotes a cell with significant spaces at either end, which would otherwise be read as padding. */
    @Override
    public boolean quoteValue(int line, int column, String value) {
        return column < row.size()
                && row.get(column).form() != Cell.Form.PLAIN
                && !Cell.trim(value).equals(value);
    }

    @Override
    public void flush() throws IOException {
        csv.flush();
    }

    @Override
    public void finish(List<String> columns) throws IOException {
        writeHeader(columns);
        flush();
    }

    @Override
    public List<String> remarks() {
        return guarded == 0
                ? List.of()
                : List.of(Text.count(guarded, "cell") + " got a leading ' so that a spreadsheet will not run "
                        + (guarded == 1 ? "it" : "them") + ". To write cells as they are, use --raw.");
    }

    private void writeHeader(List<String> columns) {
        if (!hasHeader) {
            hasHeader = true;
            csv.writeRecord(columns.stream().map(Cell::plain).map(this::guard).toList());
        }
    }

    private String guard(Cell cell) {
        if (raw || cell.form() == Cell.Form.LITERAL || !FormulaGuard.isNeeded(cell.raw())) {
            return cell.raw();
        }
        guarded++;
        return "'" + cell.raw();
    }
}
