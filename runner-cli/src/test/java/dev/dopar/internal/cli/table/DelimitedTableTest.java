package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dopar.internal.cli.table.Cell.Form;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DelimitedTableTest extends WithTableFiles {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "a,b\n1,2\n3,4\n",
                "a;b\n1;2\n3;4\n",
                "a\tb\n1\t2\n3\t4\n",
                "a|b\n1|2\n3|4\n",
                "a,b\r\n1,2\r\n3,4\r\n",
                "a,b\r1,2\r3,4\r",
                "a,b\n1,2\r\n3,4",
                "\n\na,b\n\n1,2\n,\n , \n3,4\n\n",
                " a , b \n 1 ,\u00a02\n3\u200b,4\n\u001a",
                "\"a\",\"b\"\n\"1\", \"2\" \n3,\"4\"",
                "a,b,,\n1,2,,\n3,4\n",
                "a,b\n1,2,,\n3,4,\n",
                "sep=:\na:b\n1:2\n3:4\n",
                "\"SEP=;\"\r\na;b\r\n1;2\r\n3;4\r\n",
                "\"a\" \"b\"\n1 2\n3 4\n",
                "# It's a \"comment, with a quote\n#\n\na,b\n1,2\n3,4\n",
                "# one\r\n# two\r\na,b\r\n1,2\r\n3,4\r\n",
                "#one\r#two\ra,b\r1,2\r3,4\r"
            })
    void everyWayToSaveOneTableReadsAlike(String text) throws IOException {
        Table table = open(text);
        assertThat(shown(table)).containsExactly("a/b", "1/2", "3/4");
        assertThat(table.size()).isEqualTo(2);
        assertThat(notesOf(table)).isEmpty();
    }

    static Stream<Arguments> lookAlikes() {
        return Stream.of(
                arguments("a;b\n1,5;2,5\n", List.of("a/b", "1,5/2,5")),
                arguments("a,x;b\n1;2\n3;4\n", List.of("a,x/b", "1/2", "3/4")),
                arguments("a,x;b;c\n1,5;2;3\n", List.of("a,x/b/c", "1,5/2/3")),
                arguments("a,b\n\"x;y\",\"say \"\"hi\"\"\"\n", List.of("a/b", "x;y/say \"hi\"")),
                arguments("a,b\n5\" nail,2\n", List.of("a/b", "5\" nail/2")),
                arguments("#,name\n1,Ann\n", List.of("#/name", "1/Ann")),
                arguments("# note\n#id,name\n1,Ann\n", List.of("#id/name", "1/Ann")),
                arguments("colour,n\n#ff0000,1\n", List.of("colour/n", "#ff0000/1")),
                arguments("a,,\n1,2,\n", List.of("a/", "1/2")),
                arguments("a,a\n1,2\n", List.of("a/a", "1/2")),
                arguments("a,b\n'=1,2\n", List.of("a/b", "'=1/2")),
                arguments("a,b\n", List.of("a/b")));
    }

    @ParameterizedTest
    @MethodSource("lookAlikes")
    void whatOnlyLooksLikeStructureIsData(String text, List<String> expected) throws IOException {
        assertThat(shown(open(text))).isEqualTo(expected);
    }

    @Test
    void theWantedColumnsDecideBetweenTwoDelimiters() throws IOException {
        String text = "a,b;c\n1,2;3\n";
        assertThat(shown(open(text, wanting("a")))).containsExactly("a/b;c", "1/2;3");
        assertThat(shown(open(text, wanting("c")))).containsExactly("a,b/c", "1,2/3");
    }

    @Test
    void theExtensionTsvDecidesATie() throws IOException {
        byte[] text = "a,b\tc\n1,2\t3\n".getBytes(UTF_8);
        assertThat(open("t.TSV", text, NO_HINTS).columns()).containsExactly("a,b", "c");
        assertThat(open("t.csv", text, NO_HINTS).columns()).containsExactly("a", "b\tc");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "sep=,\n"})
    void aGivenDelimiterOverridesAllElse(String start) throws IOException {
        Tables.Hints hints = new Tables.Hints(null, ':', List.of(), null, List.of());
        assertThat(shown(open(start + "a,b:c\n1,2:3\n", hints))).containsExactly("a,b/c", "1,2/3");
    }

    @Test
    void onlySemicolonsHintAtDecimalCommas() throws IOException {
        assertThat(open("a;b\n1;2\n").usesSemicolons()).isTrue();
        assertThat(open("a,b\n1,2\n").usesSemicolons()).isFalse();
    }

    @Test
    void nothingSplitsTheCellsOfASingleColumn() throws IOException {
        Table table = open("price\n1,5\n2\n3\n", wanting("price"));
        assertThat(shown(table)).containsExactly("price", "1,5", "2", "3");
        assertThat(table.couldBeAList()).isTrue();
        assertThat(open("a,b\n1,2\n").couldBeAList()).isFalse();
    }

    @Test
    void quotesKeepPaddingAndLineBreaksAndRowsKnowTheirFirstLine() throws IOException {
        Table table = open("# note\na,b\n\" x \",\"one\r\ntwo\"\n\n y ,z\n");
        assertThat(rowsOf(table))
                .containsExactly(
                        new Row(3, List.of(new Cell(" x ", Form.QUOTED), new Cell("one\r\ntwo", Form.QUOTED)), null),
                        new Row(6, List.of(Cell.plain(" y "), Cell.plain("z")), null));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Sales\n\n", "Sales,,\n,,\n", "\"Sales, 2025\"\nby region\n"})
    void aTitleIsLeftOutWithANote(String title) throws IOException {
        Table table = open(title + "a,b,c\n1,2,3\n4,5,6\n");
        assertThat(shown(table)).containsExactly("a/b/c", "1/2/3", "4/5/6");
        assertThat(notesOf(table)).singleElement().asString().contains("header", "line 3");
    }

    @Test
    void aTitleAsWideAsTheTableGivesWayToTheWantedColumns() throws IOException {
        assertThat(shown(open("Report,March\na,b\n1,2\n", wanting("a", "b")))).containsExactly("a/b", "1/2");
        assertThat(shown(open("Report,March\n\na,b\n1,2\n", wanting("a")))).containsExactly("a/b", "1/2");
    }

    @Test
    void aRowThatHappensToHoldAWantedNameIsNoHeader() throws IOException {
        assertThat(shown(open("word,n\nsize,1\nage,2\n", wanting("size"))))
                .containsExactly("word/n", "size/1", "age/2");
    }

    @Test
    void aLastCommentThatNamesTheWantedColumnsIsTheHeader() throws IOException {
        Table table = open("# saved by NumPy\n# x,y\n1,2\n3,4\n", wanting("x", "y"));
        assertThat(ColumnNames.find(table.columns(), "x")).containsExactly(0);
        assertThat(shown(table)).hasSize(3).endsWith("1/2", "3/4");
    }

    @Test
    void aCommentStaysOneWhenAWantedColumnIsMissing() throws IOException {
        assertThat(shown(open("# note,\"open\na,b\n1,2\n", wanting("c")))).containsExactly("a/b", "1/2");
    }

    @Test
    void commentsAboveTheHeaderMayBeManyAndLong() throws IOException {
        String comments = "# " + "x".repeat(70_000) + "\n" + "# a,b,c\n".repeat(200);
        assertThat(rowsOf(open(comments + "a,b\n1,2\n"))).extracting(Row::line).containsExactly(203L);
    }

    @Test
    void givenCommentsAreLeftOutAnywhereButInsideQuotes() throws IOException {
        Table table = open("// top\na,b\n% \"open\n5\" nail,\"x\n// kept\"\n// more\n/,2\n% end", commented("//", "%"));
        List<Row> rows = rowsOf(table);
        assertThat(rows).map(row -> shown(row)).containsExactly("5\" nail/x\n// kept", "//2");
        assertThat(rows).extracting(Row::line).containsExactly(4L, 7L);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\"a\",\"b\"\n\"r1\",1,2\n\"r2\",3,4\n",
                "\"a\" \"b\"\n\"r1\" 1 2\n\"r2\" 3 4\n",
                "a\tb\nr1\t1\t2\nr2\t3\t4\n"
            })
    void theRowNamesOfRGetAColumnWithoutAName(String text) throws IOException {
        Table table = open(text);
        assertThat(shown(table)).containsExactly("/a/b", "r1/1/2", "r2/3/4");
        assertThat(notesOf(table)).singleElement().asString().contains("R's row name");
    }

    @Test
    void aSingleColumnMayHaveRowNames() throws IOException {
        assertThat(shown(open("\"x\"\n\"1\" \"p\"\n\"2\" \"q\"\n"))).containsExactly("/x", "1/p", "2/q");
    }

    @Test
    void unquotedDecimalCommasAreNotTakenForRowNames() throws IOException {
        Table table = open("name,price\ntea,1,50\njam,2,75\n");
        assertThat(table.columns()).containsExactly("name", "price");
        assertThat(rowsOf(table)).hasSize(2).allMatch(row -> row.problem() != null);
    }

    @Test
    void aRepeatedHeaderIsLeftOutWithOneNote() throws IOException {
        Table table = open("a,b\n1,2\n\ufeffa,b\na,4\na, b,\n");
        List<String> notes = notesOf(table);
        assertThat(shown(table)).containsExactly("a/b", "1/2", "a/4");
        assertThat(table.size()).isEqualTo(2);
        assertThat(notes).singleElement().asString().contains("header again", "left out");
    }

    @Test
    void inASingleColumnTheHeaderMayAlsoBeAValue() throws IOException {
        Table table = open("word\ncat\nword\n");
        assertThat(shown(table)).containsExactly("word", "cat", "word");
        assertThat(notesOf(table)).singleElement().asString().contains("run as rows");
    }

    @Test
    void aRaggedRowIsOnlyThatRowsError() throws IOException {
        assertThat(shown(open("a,b\n1,2\n3\n4,5,6\n# note\n7,8\n")))
                .containsExactly(
                        "a/b",
                        "1/2",
                        "3/ ! line 3 has 1 cell, but the header has 2",
                        "4/5 ! line 4 has 3 cells, but the header has 2; left over: \"6\"",
                        "# note/ ! line 5 has 1 cell, but the header has 2. To leave out comments, use --comment '#'",
                        "7/8");
    }

    @Test
    void aMisplacedQuoteStopsTheTableAndNamesItsLine() {
        assertRefused(() -> open("a,b\n1,2\n\"3,4\n5,6\n"), "table.txt", "line 3", "never closed");
        assertRefused(() -> open("a,b\n1,2\n\"3\"x,4\n"), "line 3", "text after a closing quote");
        assertRefused(() -> open("\"a,b\n1,2\n"), "table.txt", "line 1", "never closed");
        assertRefused(() -> open("title\nx\n\"Hi\" he said\n"), "line 3", "--lines");
    }

    @Test
    void aCellMayHoldEightMegabytes() throws IOException {
        String start = "a,b\n" + "1,2\n".repeat(101) + "3,";
        assertThat(open(start + "x".repeat(8_000_000) + "\n").size()).isEqualTo(102);
        assertRefused(() -> open(start + "x".repeat(LONGEST_CELL + 1) + "\n"), "line 103", "cell longer than");
    }

    @Test
    void aRowMayHaveTwentyThousandCells() throws IOException {
        String header = IntStream.range(0, 20_000).mapToObj(i -> "c" + i).collect(Collectors.joining(","));
        assertThat(open(header + "\n").columns()).hasSize(20_000);
        assertRefused(() -> open("a,b\n" + header + ",x\n"), "line 2", "more than 20,000");
    }

    @Test
    void aTableOfEmptyRowsIsRefused() {
        Tables.Hints hints = new Tables.Hints(null, ',', List.of(), null, List.of());
        assertRefused(() -> open(",,\n,,\n", hints), "only empty rows");
    }
}
