package dev.dopar.internal.cli.table;

/** Decides which cells need a leading apostrophe, so that a spreadsheet shows them and does not run them. */
public final class FormulaGuard {
    private FormulaGuard() {}

    /** Returns whether the text needs a guard. Guarded text gets another, so {@link #undo} always restores it. */
    public static boolean isNeeded(String text) {
        int first = 0;
        while (first < text.length() && text.charAt(first) == '\'') {
            first++;
        }
        String start = Cell.trim(text.substring(first));
        if (start.isEmpty() || ("=+-@".indexOf(start.charAt(0)) < 0 && "\t\r".indexOf(text.charAt(first)) < 0)) {
            return false;
        }
        return !start.equals("-")
                && !NumberParser.isNumber(start.endsWith("%") ? start.substring(0, start.length() - 1) : start);
    }

    static Cell undo(Cell cell) {
        return cell.raw().startsWith("'") && isNeeded(cell.raw())
                ? new Cell(cell.raw().substring(1), cell.form())
                : cell;
    }
}
