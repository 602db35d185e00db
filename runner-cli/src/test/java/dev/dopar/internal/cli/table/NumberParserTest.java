package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.NumberParser.Mark;
import java.math.BigDecimal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NumberParserTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            42             | 42         | 42
            -007           | -7         | -7
            +3             | 3          | 3
            \u22123.5      | -3.5       |
            3,5            |            | 3.5
            .5             | 0.5        |
            5.             | 5          |
            1,234          | 1234       | 1.234
            1.234          | 1.234      | 1234
            0,234          |            | 0.234
            1234,567       |            | 1234.567
            1,234,567.5    | 1234567.5  |
            1.234.567,5    |            | 1234567.5
            1 234,5        |            | 1234.5
            1\u202f234     | 1234       | 1234
            1'234.50       | 1234.5     |
            12,34,567      | 1234567    |
            1.5e-3         | 0.0015     |
            1,5E+3         |            | 1500
            1e9999         | 1e9999     | 1e9999
            """)
    void aNumberIsReadUnderEachMarkThatAllowsIt(String text, BigDecimal point, BigDecimal comma) {
        assertThat(read(text, Mark.POINT)).isEqualTo(point == null ? null : point.stripTrailingZeros());
        assertThat(read(text, Mark.COMMA)).isEqualTo(comma == null ? null : comma.stripTrailingZeros());
        assertThat(NumberParser.isNumber(text)).isTrue();
    }

    private static BigDecimal read(String text, Mark mark) {
        String plain = NumberParser.read(text, mark);
        return plain == null ? null : new BigDecimal(plain).stripTrailingZeros();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "-",
                ".",
                "e5",
                "1e",
                "1e10000",
                "--1",
                "1-",
                "1.2.3",
                "1,2,3",
                "12 34",
                "0x1F",
                "1f",
                "1_000",
                "\u0661\u0662"
            })
    void otherTextIsNoNumber(String text) {
        assertThat(NumberParser.isNumber(text)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"11", "1."})
    void aNumberHasAtMostAThousandCharacters(String start) {
        assertThat(NumberParser.isNumber(start + "1".repeat(998))).isTrue();
        assertThat(NumberParser.isNumber(start + "1".repeat(999))).isFalse();
    }
}
