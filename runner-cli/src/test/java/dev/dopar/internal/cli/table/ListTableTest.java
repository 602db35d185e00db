package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ListTableTest extends WithTableFiles {
    private Table list(byte[] content, char separator, Tables.Hints hints) throws IOException {
        return Tables.list(source("list.txt", content), hints, "item", separator, UTF_8);
    }

    private Table lines(String text) throws IOException {
        return list(text.getBytes(UTF_8), '\n', NO_HINTS);
    }

    @Test
    void eachLineIsTakenAsItIs() throws IOException {
        Table table = lines("item\n a, b \r\n\"c\n# d\n \ne\rf");
        assertThat(shown(table)).containsExactly("item", "item", " a, b ", "\"c", "# d", " ", "e\rf");
        assertThat(table.size()).isEqualTo(6);
        assertThat(notesOf(table)).isEmpty();
    }

    @Test
    void itemsBetweenNulsKeepTheirLineBreaks() throws IOException {
        assertThat(shown(list("a\r\nb\0c\r\0".getBytes(UTF_8), '\0', NO_HINTS)))
                .containsExactly("item", "a\r\nb", "c\r");
    }

    @Test
    void emptyItemsAndGivenCommentsAreLeftOut() throws IOException {
        Table table = list("\na\n# note\n\r\nb\n".getBytes(UTF_8), '\n', commented("#"));
        assertThat(rowsOf(table)).map(row -> row.line() + " " + shown(row)).containsExactly("2 a", "5 b");
        assertThat(notesOf(table)).singleElement().asString().contains("empty items");
    }

    @Test
    void anEmptyListHasNoRows() throws IOException {
        assertThat(shown(lines(""))).containsExactly("item");
    }

    @Test
    void anEncodingIsTakenFromAMarkOrTheUserButNeverGuessed() throws IOException {
        byte[] latin = "caf\u00e9\ntea\n".getBytes(ISO_8859_1);
        assertThat(shown(list(latin, '\n', encoded(ISO_8859_1)))).containsExactly("item", "caf\u00e9", "tea");
        assertThat(shown(list("\ufeffcaf\u00e9\n".getBytes(UTF_16LE), '\n', NO_HINTS)))
                .containsExactly("item", "caf\u00e9");
        List<Row> rows = rowsOf(list(latin, '\n', NO_HINTS));
        assertThat(shown(rows.get(0)))
                .startsWith("caf\ufffd ! line 1 is not valid UTF-8")
                .contains("--encoding");
        assertThat(shown(rows.get(1))).isEqualTo("tea");
    }

    @Test
    void whatIsNoListOfLinesIsRefused() {
        assertRefused(() -> lines("a\nb\0c\0"), "line 2 holds a NUL", "-0");
        assertRefused(() -> lines("PK\3\4"), "is a workbook, and no list");
    }

    @Test
    void itemsOfTheCommandLineAreNumberedFromOne() {
        Table table = Tables.given(List.of("item"), List.of(List.of(Cell.plain("a")), List.of(Cell.plain("b"))));
        List<Row> surveyed = new ArrayList<>();
        table.survey(surveyed::add);
        assertThat(surveyed).map(row -> row.line() + " " + shown(row)).containsExactly("1 a", "2 b");
        assertThat(rowsOf(table)).isEqualTo(surveyed);
        assertThat(table.size()).isEqualTo(2);
        assertThat(table.columns()).containsExactly("item");
    }
}
