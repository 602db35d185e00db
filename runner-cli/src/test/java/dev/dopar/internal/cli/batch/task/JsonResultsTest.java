package dev.dopar.internal.cli.batch.task;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Cell.Form;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonResultsTest {
    private static List<List<Object>> rows(String json) throws IOException {
        return JsonResults.of(json.getBytes(UTF_8));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"a":"x","b":{"c":"\u00e9","d":{"e":"z"}}} | [[a, x, b.c, \u00e9, b.d.e, z]]
            [{"a":"x"},{"b":"y"}]                 | [[a, x], [b, y]]
            {"a":"x"} ["y"] "z"                   | [[a, x], [result, y], [result, z]]
            \ufeff"x"                             | [[result, x]]
            {}                                    | [[]]
            []                                    | []
            """)
    void objectsGiveColumnsAndArraysGiveRows(String json, String expected) throws IOException {
        assertThat(rows(json)).hasToString(expected);
    }

    @ParameterizedTest
    @CsvSource({"1.50,LITERAL", "1e400,LITERAL", "true,LITERAL", "NaN,LITERAL", "'[1, {}]',JSON"})
    void aValueKeepsItsSpelling(String json, Form form) throws IOException {
        assertThat(Cell.ofResult(rows("{\"a\":" + json + "}\n").get(0).get(1))).isEqualTo(new Cell(json, form));
    }

    @Test
    void nullIsAnEmptyCell() throws IOException {
        assertThat(Cell.ofResult(rows("{\"a\":null}").get(0).get(1))).isEqualTo(Cell.ABSENT);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ' '           | it is empty
            "\u00e9"           | it is not UTF-8
            done          | done
            [1,           | end-of-input
            {"a":1} oops  | oops
            {"a":1,"a":2} | Duplicate
            """)
    void whatIsNotJsonIsRefusedWithAReason(String output, String reason) {
        assertThatThrownBy(() -> JsonResults.of(output.getBytes(ISO_8859_1)))
                .isInstanceOf(IOException.class)
                .hasMessageContaining(reason);
    }
}
