package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.DateParser.Moment;
import dev.dopar.internal.cli.table.DateParser.Order;
import dev.dopar.internal.cli.table.NumberParser.Mark;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnConventionTest {
    /** Each column is its cells between spaces. Gives what the cells of the first are read as. */
    private static List<String> numbers(boolean semicolons, Mark given, String... columns) {
        Map<String, ColumnConvention<Mark, String>> conventions = new LinkedHashMap<>();
        for (String cells : columns) {
            conventions.put("c" + conventions.size(), observed(ColumnConvention.ofNumbers(semicolons), cells));
        }
        ColumnConvention.settle(conventions, given);
        return Stream.of(columns[0].split(" ")).map(conventions.get("c0")::read).toList();
    }

    private static ColumnConvention<Order, Moment> dates(Order given, String cells) {
        ColumnConvention<Order, Moment> column = observed(ColumnConvention.ofDates(), cells);
        ColumnConvention.settle(Map.of("day", column), given);
        return column;
    }

    private static <C extends Enum<C>, V> ColumnConvention<C, V> observed(ColumnConvention<C, V> column, String cells) {
        String[] texts = cells.split(" ", -1);
        for (int i = 0; i < texts.length; i++) {
            column.observe(texts[i], i + 2L);
        }
        return column;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1,234 2.5       | 7     | false | 1234
            1,234 2,5       | 7.5   | false | 1.234
            1,234           | 2,5   | false | 1.234
            1,234           | 2.5   | false | 1234
            1.234           | 7     | false | 1.234
            1.234 2,5 3,5   | 7     | false | 1234
            1.234 2.5       | 7     | true  | 1.234
            1.234           | 2,5   | true  | 1234
            """)
    void ownCellsSettleTheMarkBeforeOtherColumnsAndCustom(String own, String other, boolean semicolons, String first) {
        assertThat(numbers(semicolons, null, own, other)).startsWith(first);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            7 1,234           | 7   | 7   | false | line 3
            1.234             | 7   | 7   | true  | line 2
            1,234 2.5 2,5     | 7   | 7   | false | line 2
            1,234             | 2.5 | 2,5 | false | line 2
            1.234 5.678 2,5   | 7   | 7   | false | line 2
            1.234 5,678       | 7   | 7   | false | line 3
            """)
    void aDoubtThatNothingSettlesNamesTheColumnAndTheFlag(
            String own, String second, String third, boolean semicolons, String line) {
        assertThatThrownBy(() -> numbers(semicolons, null, own, second, third))
                .isInstanceOf(UsageException.class)
                .hasMessageContainingAll("\"c0\"", line, "--decimal point", "--decimal comma");
    }

    @Test
    void theUsersWordSettlesEveryDoubt() {
        assertThat(numbers(false, Mark.COMMA, "1,234 1.234", "2.5")).containsExactly("1.234", "1234");
        assertThat(numbers(true, Mark.POINT, "1,234 1.234")).containsExactly("1234", "1.234");
        assertThat(dates(Order.MDY, "03.04.2025").read("03.04.2025").date()).isEqualTo("2025-03-04");
    }

    @Test
    void aCellThatBreaksItsColumnsConventionIsUnreadable() {
        assertThatThrownBy(() -> numbers(false, null, "1,5 2,5 3.5"))
                .isInstanceOf(ColumnConvention.Unreadable.class)
                .hasMessage(
                        "is \"3.5\", which is a number only under --decimal point, and the column is read with --decimal comma");
        assertThatThrownBy(() -> numbers(false, null, "1.5 45658x"))
                .isInstanceOf(ColumnConvention.Unreadable.class)
                .hasMessage("must be a number, but is \"45658x\"");
    }

    @ParameterizedTest
    @CsvSource({
        "03/04/2025 13/04/2025,2025-04-03",
        "03/04/2025 04/13/2025,2025-03-04",
        "03.04.2025,2025-04-03",
        "03.04.2025 04.13.2025 04.14.2025,2025-03-04",
        "04/04/2025,2025-04-04"
    })
    void theOrderOfADateComesFromItsColumnOrItsDots(String cells, LocalDate first) {
        assertThat(dates(null, cells).read(cells.substring(0, 10)).date()).isEqualTo(first);
    }

    @ParameterizedTest
    @ValueSource(strings = {"03/04/2025", "03/04/2025 2025-12-25", "03/04/2025 13/04/2025 04/13/2025"})
    void anUnsettledDateShowsBothReadings(String cells) {
        assertThatThrownBy(() -> dates(null, cells))
                .isInstanceOf(UsageException.class)
                .hasMessageContainingAll(
                        "\"day\"", "2025-04-03 with --date-order dmy", "2025-03-04 with --date-order mdy");
    }

    @Test
    void afterASurveyWithoutEvidenceOnlyAnAmbiguousCellIsAnError() {
        ColumnConvention<Order, Moment> column = dates(null, "2025-01-01");
        assertThat(column.read("13/04/2025").date()).isEqualTo("2025-04-13");
        assertThat(column.read("04/13/2025").date()).isEqualTo("2025-04-13");
        assertThat(column.read("04.13.2025").date()).isEqualTo("2025-04-13");
        assertThatThrownBy(() -> column.read("03/04/2025"))
                .isInstanceOf(ColumnConvention.Unreadable.class)
                .hasMessageContainingAll("is ambiguous", "--date-order");
    }

    @Test
    void aSpreadsheetsDayNumberIsExplainedButNotRead() {
        ColumnConvention<Order, Moment> column = dates(null, "45658");
        assertThatThrownBy(() -> column.read("45658.5")).hasMessageContaining("day number for 2025-01-01");
        assertThatThrownBy(() -> column.read("soon")).hasMessage("must be a date, but is \"soon\"");
    }
}
