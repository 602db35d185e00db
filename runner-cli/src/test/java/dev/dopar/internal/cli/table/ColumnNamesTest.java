package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ColumnNamesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sepalLength | id;Sepal.Length             | [1]
            unit_price  | UNIT PRICE;unit-price       | [0, 1]
            weightKg    | id;Weight (kg)              | [1]
            weight      | id;Weight (kg)              | [1]
            weight      | Weight [kg];Weight (lb)     | [0, 1]
            weight      | Weight (kg);weight          | [1]
            ab          | a.b;a b                     | [1]
            change%     | Change ($);Change (%)       | [1]
            change%     | Change ($);Change           | []
            caf\u00e9        | cafe;CAFE\u0301             | [1]
            ?           | !;?                         | [1]
            ?           | !;*                         | []
            weight      | weights;net weight          | []
            """)
    void aNameFindsTheHeadersThatFitBest(String name, String headers, String positions) {
        assertThat(ColumnNames.find(List.of(headers.split(";")), name)).hasToString(positions);
    }

    @Test
    void aUnitCanBeRequired() {
        assertThat(ColumnNames.findWithUnit(List.of("Weight (kg)"), "weight")).isEmpty();
        assertThat(ColumnNames.findWithUnit(List.of("Weight (kg)"), "weightKg")).containsExactly(0);
    }

    @Test
    void theKeyThatJournalsHoldKeepsOtherPunctuation() {
        assertThat(ColumnNames.key("\ufeff Unit_Price-Net (EUR) ")).isEqualTo("unitpricenet(eur)");
    }

    @ParameterizedTest
    @CsvSource({"wieght,Weight (kg)", "height,Heights", "nam,Name", "nm,", "nmae,", "ix,", "colour,"})
    void aSlipIsForgivenInProportionToTheNamesLength(String name, String expected) {
        assertThat(ColumnNames.nearMiss(List.of("id", "Name", "Heights", "Weight (kg)"), name))
                .isEqualTo(Optional.ofNullable(expected));
    }

    @Test
    void aListOfNamesIsOneShortLine() {
        assertThat(ColumnNames.list(List.of("a\nb", ""))).isEqualTo("\"a b\", \"\"");
        assertThat(ColumnNames.list(Collections.nCopies(1000, "name")))
                .hasSizeLessThan(700)
                .endsWith("...");
    }
}
