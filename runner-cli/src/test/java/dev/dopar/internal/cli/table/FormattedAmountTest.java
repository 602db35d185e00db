package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.NumberParser.Mark;
import java.math.BigDecimal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormattedAmountTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            45%         | POINT | 0.45    | ''
            -2,5 %      | COMMA | -0.025  | ''
            (5%)        | POINT | -0.05   | ''
            $12.50      | POINT | 12.5    | $
            $.50        | POINT | 0.5     | $
            (3.00)      | POINT | -3      | ''
            -$1,234.50  | POINT | -1234.5 | $
            $-4         | POINT | -4      | $
            ($4)        | POINT | -4      | $
            $ (4)       | POINT | -4      | $
            1.234,50 \u20ac  | COMMA | 1234.5  | \u20ac
            R$ 7        | COMMA | 7       | R$
            12 CHF      | POINT | 12      | CHF
            """)
    void anAmountGivesItsNumberAndCurrency(String text, Mark mark, String value, String currency) {
        FormattedAmount amount = FormattedAmount.of(text);
        assertThat(amount.apply(new BigDecimal(NumberParser.read(amount.digits(), mark))))
                .isEqualByComparingTo(value);
        assertThat(amount.currency()).isEqualTo(currency);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "12",
                "-12",
                ".5",
                "%",
                "$",
                "$5%",
                "$5 EUR",
                "(-3)",
                "-$-3",
                "-$(3)",
                "$(3",
                "5 kg",
                "50\u00a2",
                "$1.2.3"
            })
    void aPlainNumberOrAnUnclearAmountIsNone(String text) {
        assertThat(FormattedAmount.of(text)).isNull();
    }
}
