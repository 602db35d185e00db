package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.Cell.Form;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonTableTest extends WithTableFiles {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"a\":1,\"b\":\"x\"}\n{\"b\":\"]}\\\",\",\"a\":2}\n",
                "\ufeff\r\n{\"a\":1,\"b\":\"x\"}\r\n\r\n{\"a\":2,\"b\":\"]}\\\",\"}",
                "[{\"a\":1,\"b\":\"x\"},{\"a\":2,\"b\":\"]}\\\",\"}]",
                "[\n  {\"a\": 1,\n   \"b\": \"x\"},\n  {\"a\": 2, \"b\": \"]}\\\",\"}\n]\n",
                "[{\"a\":1,\"b\":\"x\"}]\n[{\"a\":2,\"b\":\"]}\\\",\"}]\n",
                "{\n  \"a\": 1,\n  \"b\": \"x\"\n}\n{\n  \"a\": 2,\n  \"b\": \"]}\\\",\"\n}\n"
            })
    void everyLayoutOfJsonReadsAlike(String text) throws IOException {
        Table table = open(text);
        assertThat(shown(table)).containsExactly("a/b", "1/x", "2/]}\",");
        assertThat(table.size()).isEqualTo(2);
        assertThat(table.usesSemicolons()).isFalse();
        assertThat(table.couldBeAList()).isFalse();
    }

    @Test
    void everyKeyInAFileIsAColumn() throws IOException {
        assertThat(shown(open("{\"a\":1}\n{}\n{\"c\":3,\"b\":2}\n"))).containsExactly("a/c/b", "1//", "//", "/3/2");
    }

    @Test
    void cellsKeepTheirTypeAndSpelling() throws IOException {
        Table table = open("{\"a\":1.50,\"b\":\" 7 \",\"c\":null,\"d\":true,\"e\":[1, {\"k\": 2}],\"f\":NaN}");
        assertThat(rowsOf(table).get(0).cells())
                .containsExactly(
                        new Cell("1.50", Form.LITERAL),
                        new Cell(" 7 ", Form.QUOTED),
                        Cell.ABSENT,
                        new Cell("true", Form.LITERAL),
                        new Cell("[1, {\"k\": 2}]", Form.JSON),
                        new Cell("NaN", Form.LITERAL));
    }

    @Test
    void aNestedValueOfSeveralLinesBecomesOneLine() throws IOException {
        assertThat(rowsOf(open("[{\"a\": [\r\n  1,\n  2\n]}]")).get(0).cells())
                .containsExactly(new Cell("[1,2]", Form.JSON));
    }

    @Test
    void elementsThatAreNoObjectsAreItems() throws IOException {
        Table table = open("t.json", "[1, \"a,b\\\\\", [2, 3], null]".getBytes(UTF_8), NO_HINTS);
        assertThat(shown(table)).containsExactly("item", "1", "a,b\\", "[2,3]", "");
    }

    @Test
    void anEmptyArrayHasNoRows() throws IOException {
        assertThat(rowsOf(open("[ ]"))).isEmpty();
    }

    @Test
    void aHeaderInBracketsIsNoJson() throws IOException {
        assertThat(shown(open("[id],[name]\n1,Ann\n"))).containsExactly("[id]/[name]", "1/Ann");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"a":             | is not valid JSON
            oops              | is not valid JSON
            {"a":1,"a":2}     | is not valid JSON
            [1]               | is not a JSON object
            7                 | is not a JSON object
            {"a":1} {"a":2}   | holds more than one JSON value
            """)
    void aBadLineIsOnlyThatRowsError(String line, String problem) throws IOException {
        List<Row> rows = rowsOf(open("t.jsonl", (line + "\n{\"a\":5}\n").getBytes(UTF_8), NO_HINTS));
        assertThat(rows).hasSize(2);
        assertThat(rows.get(0).problem()).startsWith("line 1 " + problem).endsWith(line);
        assertThat(shown(rows.get(1))).isEqualTo("5");
    }

    @Test
    void aBadElementIsOnlyThatRowsError() throws IOException {
        List<Row> rows = rowsOf(open("[{\"a\":1},\n{\"a\":x},\n{\"a\":3}]"));
        assertThat(rows).map(row -> row.problem() == null).containsExactly(true, false, true);
        assertThat(rows.get(1).problem()).startsWith("line 2 is not valid JSON");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\r\n", "\r"})
    void commentsAndEmptyLinesCountAsLines(String end) throws IOException {
        Table table = open(String.join(end, "# top", "{\"a\":1}", "", "# more", "{\"a\":2}"), commented("#"));
        assertThat(rowsOf(table)).extracting(Row::line).containsExactly(2L, 5L);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            [{"a":1},         | array is never closed
            [{"a":1}          | array is never closed
            [{"a":1},{"a":"}] | the value at line 1 is never closed
            [{"a":1}] x       | line 1 has text after the end of the array
            """)
    void aBrokenArrayStopsTheTable(String text, String reason) {
        assertRefused(() -> open(text), "table.txt", reason);
    }

    @Test
    void bytesThatDoNotFitTheGivenEncodingStopTheTable() {
        assertRefused(
                () -> open("t.jsonl", "{\"a\":\"\u00e9\"}".getBytes(ISO_8859_1), encoded(UTF_8)), "not valid UTF-8");
    }
}
