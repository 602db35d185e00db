package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.Cell.Form;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonCellsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"user":{"id":7}}            | user id | 7
            {"tags":["a","b"]}           | tags 1  | b
            [[1],[2, 3]]                 | 1       | [2, 3]
            {"User_Id":1}                | userId  | 1
            {"User_Id":1,"userId":2}     | userId  | 2
            {"a":null}                   | a       | ''
            {"tags":["a"]}               | tags 1  |
            {"a":1}                      | a b     |
            {"a":1}                      | b       |
            {"a":1,                      | b       |
            [1,                          | 3       |
            text                         | a       |
            """)
    void aPathLeadsToAValueOrToNothing(String json, String path, String expected) {
        Cell found = JsonCells.at(Cell.plain(" " + json), List.of(path.split(" ")));
        assertThat(found == null ? null : found.raw()).isEqualTo(expected);
    }

    @Test
    void anArrayGivesItsElements() {
        assertThat(JsonCells.elements("[1.0, \"a\", null, {\"b\": 2}]"))
                .containsExactly(
                        new Cell("1.0", Form.LITERAL),
                        new Cell("a", Form.QUOTED),
                        Cell.ABSENT,
                        new Cell("{\"b\": 2}", Form.JSON));
        assertThat(JsonCells.elements("[]")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{}", "1", "[1", "[1,]", "[a, b]", "[1] [2]"})
    void otherTextHasNoElements(String text) {
        assertThat(JsonCells.elements(text)).isNull();
    }
}
