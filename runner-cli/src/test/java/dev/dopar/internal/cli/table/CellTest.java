package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dopar.internal.cli.table.Cell.Form;
import java.time.LocalDate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class CellTest {
    static Stream<Arguments> texts() {
        return Stream.of(
                arguments(Form.PLAIN, "\ufeff\u00a0 a b\t\u200b", "a b"),
                arguments(Form.QUOTED, " a\r\nb\rc\n", " a\nb\nc\n"),
                arguments(Form.EXACT, " a\r\nb\r", " a\r\nb\r"),
                arguments(Form.JSON, "{ \"a b\" : [ 1.50, null ] }", "{\"a b\":[1.50,null]}"),
                arguments(Form.JSON, "[1e99999999999]", "[1e99999999999]"));
    }

    @ParameterizedTest
    @MethodSource("texts")
    void itsFormDecidesWhatATaskIsGiven(Form form, String raw, String text) {
        assertThat(new Cell(raw, form).text()).isEqualTo(text);
    }

    @Test
    void aResultKeepsItsKind() {
        assertThat(Stream.of("7", 7, true, LocalDate.of(2025, 3, 4), null, new String[] {"[1]", "JSON"})
                        .map(Cell::ofResult))
                .containsExactly(
                        new Cell("7", Form.QUOTED),
                        new Cell("7", Form.LITERAL),
                        new Cell("true", Form.LITERAL),
                        new Cell("2025-03-04", Form.DATE),
                        Cell.ABSENT,
                        new Cell("[1]", Form.JSON));
    }
}
