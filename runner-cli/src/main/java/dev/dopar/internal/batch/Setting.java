package dev.dopar.internal.batch;

import dev.dopar.internal.program.BadUsage;
import dev.dopar.internal.table.Cell;
import dev.dopar.internal.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** One COL=V of a flag. */
record Setting(String column, String value) {
    private static final Pattern JAVA_NUMBER = Pattern.compile("-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?");

    static List<Setting> of(String flag, List<String> texts) {
        List<Setting> settings = new ArrayList<>();
        for (String text : texts) {
            String[] parts = text.split("=", 2);
            if (parts.length < 2 || parts[0].isBlank()) {
                String form =
                        flag.equals("--each") ? "COL=A,B" : flag.equals("--column") ? "PARAMETER=HEADER" : "COL=V";
                throw new BadUsage(flag + " needs " + form + ", but was " + Text.value(text) + ".");
            } else if (text.contains("\uFFFD")) {
                throw new BadUsage(
                        flag + " " + text + " has a character that this locale cannot read. Set LC_ALL=C.UTF-8.");
            }
            settings.add(new Setting(parts[0].strip(), parts[1]));
        }
        return settings;
    }

    Cell cell() {
        return cellOf(value);
    }

    List<Cell> cells() {
        return Arrays.stream(value.split(",", -1))
                .map(String::strip)
                .map(Setting::cellOf)
                .toList();
    }

    private static Cell cellOf(String text) {
        return new Cell(text, JAVA_NUMBER.matcher(text).matches() ? Cell.Form.LITERAL : Cell.Form.QUOTED);
    }
}
