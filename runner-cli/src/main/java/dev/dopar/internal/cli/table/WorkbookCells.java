package dev.dopar.internal.cli.table;

import dev.dopar.internal.util.Text;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.CellType;

/**
 * Converts a workbook's cells to the values that its user sees. A date is stored as a number, and only the cell's
 * format shows that it is a date.
 */
final class WorkbookCells {
    private static final long MILLIS_PER_DAY = 86_400_000;
    private static final int LAST_DAY = 2_958_465;
    private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

    private enum DisplayFormat {
        NUMBER,
        DATE,
        TIME,
        ELAPSED,
        ZEROS
    }

    private final boolean from1904;
    private final Map<String, DisplayFormat> formats = new HashMap<>();

    WorkbookCells(boolean from1904) {
        this.from1904 = from1904;
    }

    /** Converts a row, leaving out the empty cells at its end. */
    Row of(org.dhatim.fastexcel.reader.Row row) {
        List<Cell> cells = new ArrayList<>();
        String problem = null;
        for (org.dhatim.fastexcel.reader.Cell cell : row) {
            cells.add(cell == null ? Cell.ABSENT : of(cell));
            if (cell != null && cell.getType() == CellType.FORMULA && cell.getValue() == null) {
                problem = "cell " + cell.getAddress()
                        + " has a formula with no stored result. Open the workbook and save it again";
            }
        }
        while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
        }
        return new Row(row.getRowNum(), cells, problem);
    }

    private Cell of(org.dhatim.fastexcel.reader.Cell cell) {
        Object value = cell.getValue();
        if (value instanceof BigDecimal number) {
            String format = Objects.toString(cell.getDataFormatString(), "");
            int id = Objects.requireNonNullElse(cell.getDataFormatId(), 0);
            return of(number, format, formats.computeIfAbsent(id + format, key -> shownAs(id, format)));
        } else if (value instanceof Boolean) {
            return new Cell(value.toString(), Cell.Form.LITERAL);
        }
        String text = Objects.toString(value == null ? cell.getRawValue() : value, "");
        if (text.length() > CsvRecords.MAX_CELL) {
            throw new MalformedTableException(
                    "cell " + cell.getAddress() + " is longer than " + Text.bytes(CsvRecords.MAX_CELL));
        } else if (text.contains("_x")) {
            text = ESCAPE.matcher(text)
                    .replaceAll(
                            code -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16))));
        }
        return text.isEmpty() ? Cell.ABSENT : new Cell(text, Cell.Form.QUOTED);
    }

    private Cell of(BigDecimal value, String format, DisplayFormat shown) {
        double number = value.doubleValue();
        if (!Double.isFinite(number)) {
            return Cell.plain(value.toString());
        }
        // The shortest digits that give the same double: 0.1 is stored as 0.10000000000000001.
        BigDecimal exact = (value.scale() == 0 ? value : BigDecimal.valueOf(number)).stripTrailingZeros();
        String digits = Math.abs(exact.scale()) > 20 ? exact.toString() : exact.toPlainString();
        if (shown == DisplayFormat.ZEROS && digits.matches("\\d+") && digits.length() < format.length()) {
            return new Cell(format.substring(digits.length()) + digits, Cell.Form.QUOTED);
        } else if (shown == DisplayFormat.NUMBER || shown == DisplayFormat.ZEROS || number < 0 || number > LAST_DAY) {
            return new Cell(digits, Cell.Form.LITERAL);
        }
        Duration time = Duration.ofMillis(Math.round(number * MILLIS_PER_DAY));
        if (shown == DisplayFormat.ELAPSED || (shown == DisplayFormat.TIME && number < 1)) {
            String clock = DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.MIDNIGHT.plus(time));
            return new Cell(time.toHours() < 24 ? clock : time.toHours() + clock.substring(2), Cell.Form.QUOTED);
        }
        LocalDateTime moment =
                DateParser.dayZero(from1904, number).atStartOfDay().plus(time);
        return new Cell(
                moment.toLocalTime().equals(LocalTime.MIDNIGHT)
                        ? moment.toLocalDate().toString()
                        : DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(moment),
                Cell.Form.DATE);
    }

    private static DisplayFormat shownAs(int id, String format) {
        String codes = format.replaceAll("\"[^\"]*\"|[\\\\_*].|\\[(?!(?i:h+|m+|s+)])[^\\]]*]|(?i:general|am/pm)", "")
                .toLowerCase(Locale.ROOT);
        if (codes.contains("[") || id == 46) {
            return DisplayFormat.ELAPSED;
        } else if (codes.matches(".*[hs].*") && !codes.matches(".*[dy].*")) {
            return DisplayFormat.TIME;
        }
        // The built-in formats of East Asian dates have only an id, and no format string.
        boolean builtIn = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
        return codes.matches(".*[dmy].*") || (builtIn && format.isEmpty())
                ? DisplayFormat.DATE
                : format.matches("00+") ? DisplayFormat.ZEROS : DisplayFormat.NUMBER;
    }
}
