package dev.dopar.internal.cli.batch.output;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.DateParser;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.jspecify.annotations.Nullable;

/** Writes rows as an .xlsx file. Text is stored as text, so no spreadsheet runs it or takes it for a number. */
final class WorkbookSink implements RowSink {
    private static final int MAX_CELL = 32_767;
    private static final int MAX_DIGITS = 15;
    private static final int ROWS_IN_MEMORY = 200;

    /** The first day that is stored as a date. Spreadsheets disagree about earlier ones. */
    private static final LocalDate FIRST_DAY = LocalDate.of(1900, 3, 1);

    private static final Pattern NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d{1,3})?");
    private static final Pattern NOT_XML =
            Pattern.compile("[\\x00-\\x08\\x0B-\\x1F\\uFFFE\\uFFFF]|_(?=x\\p{XDigit}{4}_)");

    private final Workbook workbook;
    private @Nullable Worksheet sheet;
    private int sheets;
    private int row;
    private long cut;

    WorkbookSink(OutputStream stream) {
        workbook = new Workbook(stream, "dopar", null);
    }

    @Override
    public void write(List<String> columns, List<Cell> cells) throws IOException {
        Worksheet into = sheet == null || row == Worksheet.MAX_ROWS ? nextSheet(columns) : sheet;
        for (int column = 0; column < cells.size(); column++) {
            put(into, column, cells.get(column));
        }
        if (++row % ROWS_IN_MEMORY == 0) {
            into.flush();
        }
    }

    @Override
    public void flush() {}

    @Override
    public void finish(List<String> columns) throws IOException {
        (sheet == null ? nextSheet(columns) : sheet).finish();
        workbook.finish();
    }

    @Override
    public List<String> remarks() {
        List<String> remarks = new ArrayList<>();
        if (cut > 0) {
            remarks.add(Text.count(cut, "cell")
                    + " had to be cut to the 32,767 characters that a workbook holds. CSV keeps them whole.");
        }
        if (sheets > 1) {
            remarks.add("The rows fill " + sheets + " sheets, since one holds 1,048,576.");
        }
        return remarks;
    }

    private Worksheet nextSheet(List<String> columns) throws IOException {
        if (columns.size() > Worksheet.MAX_COLS) {
            throw new IOException(
                    "a workbook holds " + Text.number(Worksheet.MAX_COLS) + " columns. Use --resume with a CSV");
        } else if (sheet != null) {
            sheet.finish();
        }
        Worksheet next = workbook.newWorksheet(++sheets == 1 ? "results" : "results " + sheets);
        next.freezePane(0, 1);
        row = 0;
        for (int column = 0; column < columns.size(); column++) {
            // This is wide enough for a date and time, which would otherwise show as ###.
            next.width(column, 20);
            put(next, column, new Cell(columns.get(column), Cell.Form.QUOTED));
        }
        row = 1;
        sheet = next;
        return next;
    }

    private void put(Worksheet into, int column, Cell cell) {
        String text = cell.raw();
        boolean literal = cell.form() == Cell.Form.LITERAL;
        boolean plain = cell.form() == Cell.Form.PLAIN;
        DateParser.Moment moment = cell.form() == Cell.Form.DATE || (plain && text.matches("\\d{4}-\\d\\d-\\d\\d"))
                ? DateParser.read(text, DateParser.Order.DMY)
                : null;
        if (literal && (text.equals("true") || text.equals("false"))) {
            into.value(row, column, Boolean.valueOf(text));
        } else if ((literal || plain) && fitsANumber(text, plain)) {
            into.value(row, column, new BigDecimal(text));
        } else if (moment != null && !moment.date().isBefore(FIRST_DAY)) {
            LocalTime time = moment.time();
            into.value(
                    row,
                    column,
                    time == null ? moment.date().atStartOfDay() : moment.date().atTime(time));
            into.style(row, column)
                    .format(time == null ? "yyyy-mm-dd" : "yyyy-mm-dd hh:mm:ss")
                    .set();
        } else if (!text.isEmpty()) {
            cut += text.length() > MAX_CELL ? 1 : 0;
            into.inlineString(
                    row,
                    column,
                    NOT_XML.matcher(text.substring(0, Math.min(text.length(), MAX_CELL)))
                            .replaceAll(found ->
                                    "_x%04X_".formatted((int) found.group().charAt(0))));
        }
    }

    /**
     * Returns whether the text can be stored as a number without loss, which a long id cannot. A cell from a text file
     * must also read back with the same spelling.
     */
    private static boolean fitsANumber(String text, boolean fromText) {
        if (text.length() > 40 || !NUMBER.matcher(text).matches()) {
            return false;
        }
        BigDecimal number = new BigDecimal(text);
        boolean exact = number.precision() <= MAX_DIGITS;
        return fromText
                ? exact && number.stripTrailingZeros().toPlainString().equals(text)
                : Double.isFinite(number.doubleValue())
                        && (exact
                                || (!text.matches("-?\\d+")
                                        && BigDecimal.valueOf(number.doubleValue())
                                                        .compareTo(number)
                                                == 0));
    }
}
