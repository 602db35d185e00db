package dev.dopar.internal.cli.batch.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.batch.output.ResultWriter.Format;
import dev.dopar.internal.cli.batch.output.ResultWriter.Verdict;
import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Cell.Form;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.cli.table.Table;
import dev.dopar.internal.cli.table.TableSource;
import dev.dopar.internal.cli.table.Tables;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResultWriterTest {
    private static final String OWN = "status,error,warnings,attempts\n";
    private static final Verdict OK = new Verdict("ok", "", "", 1);
    private static final Object[][] NONE = {};

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    private static Row row(String... cells) {
        return new Row(2, Stream.of(cells).map(Cell::plain).toList(), null);
    }

    private ResultWriter writer(Format format, List<String> inputs, List<String> results) throws IOException {
        return new ResultWriter(bytes, format, false, inputs, results);
    }

    private String finished(ResultWriter writer) throws IOException {
        writer.finish();
        return bytes.toString(UTF_8);
    }

    @ParameterizedTest
    @CsvSource({"CSV,','", "TSV,'\t'"})
    void theInputComesFirstThenTheResultThenTheVerdict(Format format, char delimiter) throws IOException {
        try (ResultWriter writer = writer(format, List.of("ID", "B"), List.of("ratio", "rest"))) {
            writer.write(row("\u00e9", " 010 "), new Object[][] {{"rest", 5, "ratio", -9.5}}, OK);
            writer.write(row("9", "0"), NONE, new Verdict("failed", "B is 0", "slow", 3));
            assertThat(finished(writer))
                    .isEqualTo(("ID,B,ratio,rest," + OWN + "\u00e9, 010 ,-9.5,5,ok,,,1\n9,0,,,failed,B is 0,slow,3\n")
                            .replace(',', delimiter));
        }
    }

    @Test
    void severalResultsRepeatTheirRow() throws IOException {
        try (ResultWriter writer = writer(Format.CSV, List.of("a"), List.of("result"))) {
            writer.write(row("x"), new Object[][] {{"result", 1}, {"result", null}}, OK);
            assertThat(finished(writer)).isEqualTo("a,result," + OWN + "x,1,ok,,,1\nx,,ok,,,1\n");
        }
    }

    @Test
    void columnsThatAppearLateAreEmptyInEarlierRows() throws IOException {
        try (ResultWriter writer = writer(Format.CSV, List.of("a"), null)) {
            writer.write(row("1"), NONE, new Verdict("skipped", "", "", 0));
            writer.write(row("2"), new Object[][] {{"p", " \u00e9 "}}, OK);
            writer.flush();
            writer.write(row("3"), new Object[][] {{"q", "=x", "p", 4}}, OK);
            assertThat(writer.finish()).singleElement().asString().startsWith("1 cell got a leading '");
        }
        assertThat(bytes.toString(UTF_8))
                .isEqualTo("a,p,q," + OWN + "1,,,skipped,,,0\n2,\" \u00e9 \",,ok,,,1\n3,4,'=x,ok,,,1\n");
    }

    @Test
    void aTableWithoutRowsStillHasItsHeader() throws IOException {
        try (ResultWriter writer = writer(Format.CSV, List.of("a"), null)) {
            assertThat(finished(writer)).isEqualTo("a," + OWN);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "status Error, x, input_status input_Error x",
        "status input_status, x, input_input_status input_status x",
        "a a, A attempts, a a result_A result_attempts",
        "a result_a, a, a result_a result_result_a"
    })
    void aNameThatIsTakenGetsAPrefix(String inputs, String results, String header) throws IOException {
        try (ResultWriter writer = writer(Format.CSV, List.of(inputs.split(" ")), List.of(results.split(" ")))) {
            assertThat(finished(writer)).isEqualTo(header.replace(' ', ',') + "," + OWN);
        }
    }

    @Test
    void twoKeysThatPrintAlikeBothKeepTheirValues() throws IOException {
        try (ResultWriter writer = writer(Format.CSV, List.of(), null)) {
            writer.write(row(), new Object[][] {{"1", "a", "1", "b"}}, OK);
            assertThat(finished(writer)).isEqualTo("1,1_," + OWN + "a,b,ok,,,1\n");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void formulasAreGuardedInEveryColumnUnlessRaw(boolean raw) throws IOException {
        try (ResultWriter writer = new ResultWriter(bytes, Format.CSV, raw, List.of("=h", "n"), List.of("t", "d"))) {
            writer.write(
                    row("+x", "-5"),
                    new Object[][] {{"t", "@x", "d", Double.NEGATIVE_INFINITY}},
                    new Verdict("failed", "-x", "", 1));
            List<String> remarks = writer.finish();
            String guarded = "'=h,n,t,d," + OWN + "'+x,-5,'@x,-Infinity,failed,'-x,,1\n";
            assertThat(bytes.toString(UTF_8)).isEqualTo(raw ? guarded.replace("'", "") : guarded);
            assertThat(remarks).hasSize(raw ? 0 : 1).allMatch(remark -> remark.matches("4 cells .*--raw\\."));
        }
    }

    @ParameterizedTest
    @EnumSource(Format.class)
    void aBatchReadsBackTheTextThatAnotherWrote(Format format, @TempDir Path temp) throws IOException {
        List<String> texts = List.of(
                "=1+1",
                "'=1",
                "'tis",
                "-x",
                " padded ",
                "a,b;c\td|e",
                "say \"hi\"",
                "one\ntwo",
                "one\r\ntwo",
                "# no comment",
                "007",
                "<a> & b",
                "_x0041_",
                "bell\7",
                "\u00e9 \ud83d\ude00",
                "back\\slash");
        try (ResultWriter writer = writer(format, List.of("@n"), List.of("text"))) {
            for (String text : texts) {
                writer.write(row("1"), new Object[][] {{"text", text}}, OK);
            }
            writer.finish();
        }
        Path file = Files.write(temp.resolve("out"), bytes.toByteArray());
        Table table = Tables.open(
                TableSource.of(file.toString(), false), new Tables.Hints(null, null, List.of(), null, List.of()));
        assertThat(table.columns()).containsExactly("@n", "text", "status", "error", "warnings", "attempts");
        assertThat(table.rows())
                .toIterable()
                .map(row -> row.cells().get(1).raw())
                .isEqualTo(texts);
    }

    @Test
    void jsonLinesKeepEachValuesTypeAndSpelling() throws IOException {
        try (ResultWriter writer = writer(Format.JSONL, List.of("a", "b", "c", "d"), null)) {
            List<Cell> cells = List.of(
                    Cell.plain("=7"), new Cell("1.50", Form.LITERAL), new Cell("[1, 2]", Form.JSON), Cell.ABSENT);
            writer.write(
                    new Row(1, cells, null),
                    new Object[][] {
                        {"t", true, "n", Double.NaN, "i", Double.NEGATIVE_INFINITY, "day", LocalDate.of(2025, 3, 4)}
                    },
                    OK);
            assertThat(writer.finish()).isEmpty();
        }
        assertThat(bytes.toString(UTF_8)).isEqualTo("""
                {"a":"=7","b":1.50,"c":[1, 2],"d":null,"t":true,"n":"NaN","i":"-Infinity","day":"2025-03-04",\
                "status":"ok","error":"","warnings":"","attempts":1}
                """);
    }

    @Test
    void jsonLinesGiveEveryColumnAKeyOfItsOwn() throws IOException {
        try (ResultWriter writer = writer(Format.JSONL, List.of("", "a", "a"), List.of())) {
            writer.write(row("1", "2", "3"), NONE, OK);
            assertThat(finished(writer)).startsWith("{\"input_\":\"1\",\"a\":\"2\",\"input_a\":\"3\",\"status\"");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CSV", "TSV", "JSONL"})
    void aFlushShowsTheRowsSoFar(Format format) throws IOException {
        try (ResultWriter writer = writer(format, List.of("a"), List.of())) {
            writer.write(row("first"), NONE, OK);
            writer.flush();
            assertThat(bytes.toString(UTF_8)).contains("first").endsWith("\n");
        }
    }

    @Test
    void gzipIsWholeBeforeItsStreamIsClosed() throws IOException {
        try (OutputStream gzip = new GZIPOutputStream(bytes);
                ResultWriter writer = new ResultWriter(gzip, Format.CSV, false, List.of("a"), List.of())) {
            writer.finish();
            assertThat(new GZIPInputStream(new ByteArrayInputStream(bytes.toByteArray())))
                    .hasBinaryContent(("a," + OWN).getBytes(UTF_8));
        }
    }

    @ParameterizedTest
    @EnumSource(Format.class)
    void aFailureToWriteIsNotSwallowed(Format format, @TempDir Path temp) throws IOException {
        OutputStream stream = Files.newOutputStream(temp.resolve("out"));
        try (ResultWriter writer = new ResultWriter(stream, format, false, List.of("a"), List.of())) {
            writer.write(row("1"), NONE, OK);
            stream.close();
            assertThatThrownBy(writer::finish).isInstanceOf(IOException.class);
        }
    }
}
