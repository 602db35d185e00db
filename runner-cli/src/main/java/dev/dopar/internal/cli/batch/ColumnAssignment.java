package dev.dopar.internal.cli.batch;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.util.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** One {@code COL=V} argument of an option such as {@code --set}, {@code --default} or {@code --each}. */
record ColumnAssignment(String column, String value) {
    private static final Pattern JAVA_NUMBER = Pattern.compile("-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?");

    static List<ColumnAssignment> of(String flag, List<String> texts) {
        List<ColumnAssignment> assignments = new ArrayList<>();
        for (String text : texts) {
            String[] parts = text.split("=", 2);
            if (parts.length < 2 || parts[0].isBlank()) {
                String form =
                        flag.equals("--each") ? "COL=A,B" : flag.equals("--column") ? "PARAMETER=HEADER" : "COL=V";
                throw new UsageException(flag + " needs " + form + ", but was " + Text.value(text) + ".");
            } else if (text.contains("\uFFFD")) {
                throw new UsageException(
                        flag + " " + text + " has a character that this locale cannot read. Set LC_ALL=C.UTF-8.");
            }
            assignments.add(new ColumnAssignment(parts[0].strip(), parts[1]));
        }
        return assignments;
    }

    Cell cell() {
        return cellOf(value);
    }

    List<Cell> cells() {
        return Arrays.stream(value.split(",", -1))
                .map(String::strip)
                .map(ColumnAssignment::cellOf)
                .toList();
    }

    private static Cell cellOf(String text) {
        return new Cell(text, JAVA_NUMBER.matcher(text).matches() ? Cell.Form.LITERAL : Cell.Form.QUOTED);
    }
}
