package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Text tables as other programs write them. */
class TablesIT extends InADirectory {
    static Stream<Arguments> tables() {
        return Stream.of(
                table(
                        "a late comma in one column",
                        "city\n" + "Oslo\n".repeat(150) + "Paris, Texas\n",
                        "",
                        "Oslo|".repeat(150) + "Paris, Texas",
                        ""),
                table("a comment that names columns", "# city, size\nid,city\n1,Oslo\n", "", "Oslo", ""),
                table("many comments", "# it's \"so, so\n".repeat(5000) + "city,n\nOslo,1\n", "", "Oslo", ""),
                table("comments of another kind", "% a\ncity,n\nOslo,1\n% b\nRome,2\n", "--comment %", "Oslo|Rome", ""),
                table("a unit", "City (name),n\nOslo,1\n", "", "Oslo", ""),
                table("another header", "Ort,n\nOslo,1\n", "--column city=Ort", "Oslo", ""),
                table("unread duplicates", "note,city,note\nx,Oslo,y\n", "", "Oslo", ""),
                table(
                        "R's row names",
                        "\"city\" \"n\"\n\"1\" \"Oslo\" 1.5\n\"2\" \"Rome\" 2\n",
                        "",
                        "Oslo|Rome",
                        "row name"),
                table("joined files", "city,n\nOslo,1\ncity,n\nRome,2\n", "", "Oslo|Rome", "header again"),
                table("a mark for nothing", "city,n\n?,1\n", "--missing '?' --default city=Oslo", "Oslo", ""),
                table("a JSON array", "[\n {\"city\": \"Oslo\"},\n {\n\"city\": \"Rome\"}]", "", "Oslo|Rome", ""));
    }

    private static Arguments table(String name, String text, String flags, String cities, String note) {
        return Arguments.argumentSet(name, text, flags, cities, note);
    }

    @ParameterizedTest
    @MethodSource("tables")
    void theCellsAreFound(String text, String flags, String cities, String note) throws Exception {
        write("in", text);
        Console console = withoutRunningRows(0, ("in --dry-run " + flags).strip() + " -- echo {city}");
        write("script", console.out());
        assertThat(run(0, "sh script").out().lines()).containsExactly(cities.split("\\|"));
        assertThat(console.err().contains("Note:")).as(console.err()).isEqualTo(!note.isEmpty());
        assertThat(console.err()).contains(note);
    }

    @Test
    void whatCouldBeMisreadStopsAndNamesTheFlag() throws Exception {
        write("quotes.csv", "file\n\"Live\" 1999.ogg\n");
        assertThat(refusal("quotes.csv -- echo {file}")).contains("--lines");
        assertThat(commands("quotes.csv --lines -- echo")).containsExactly("echo file", "echo '\"Live\" 1999.ogg'");
        write("data.csv", "file,kind\nx,city\ny,river\n");
        assertThat(refusal("data.csv -- echo {city}")).contains("has only: \"file\", \"kind\"", "--column");
        write("twice.csv", "a,a\n1,2\n");
        assertThat(refusal("twice.csv -- echo {a}")).contains("more than once");
    }

    @Test
    void amountsMarksAndDayNumbersAreUnderstood() throws Exception {
        write(
                "in.csv",
                "Unit.Price,Share (%),Day\n$7.25,.,2024-02-29\n(2.00),None,2024-02-29\n12%,-,2024-02-29\n1,3,45000\n");
        write(
                "F.java",
                "class F { static String f(double unitPrice, java.util.Optional<Double> share, java.time.LocalDate day) { return \"is \" + unitPrice + share; } }");
        Console console = run(1, "dopar batch in.csv --task F.java");
        assertThat(console.out())
                .contains(
                        "is 7.25Optional.empty",
                        "is -2.0Optional.empty",
                        "is 0.12Optional.empty",
                        "day number for 2023-03-15");
        assertThat(console.err()).contains("12% is read as 0.12");
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1251, \u041c\u043e\u0441\u043a\u0432\u0430 \u0441\u0442\u043e\u043b\u0438\u0446\u0430 \u0420\u043e\u0441\u0441\u0438\u0438",
        "windows-31j, \u6771\u4eac\u306f\u65e5\u672c\u306e\u9996\u90fd\u3067\u3059",
        "windows-1252, Besan\u00e7on \u00e0 l\u2019est"
    })
    void aCodePageIsDetectedAndNamed(String charset, String city) throws Exception {
        Files.writeString(temp.resolve("in.csv"), "city,n\n" + city + ",1\n", Charset.forName(charset));
        Console console = run(0, "dopar batch in.csv -- true {city}");
        assertThat(console.out()).contains(city + ",1,0");
        assertThat(console.err()).containsIgnoringCase(charset).contains("--encoding");
    }

    @Test
    void anOutputIsAFaithfulInput() throws Exception {
        write("in.csv", "text\n-v\n=1+1\n'=x\n'plain\n");
        assertThat(run(0, "dopar batch in.csv -o first.csv.gz -- printf %s {text}")
                        .err())
                .contains("--raw");
        assertThat(run(0, "gzip -dc first.csv.gz").out()).contains("\n'-v,0,'-v,ok");
        assertThat(run(0, "dopar batch first.csv.gz --dry-run -- printf '%s %s\\n' {text} {stdout} | sh")
                        .out()
                        .lines())
                .containsExactly("-v -v", "=1+1 =1+1", "'=x '=x", "'plain 'plain");
    }

    @Test
    void unreadJsonPassesThroughAsItWasWritten() throws Exception {
        String row = "{\"id\":1,\"v\":[-0.0,1E5,2.50,1e99999999999],\"big\":12345678901234567890.10,\"none\":null";
        write("in.jsonl", row + "}\n");
        run(0, "dopar batch in.jsonl -o out.json -- true {id}");
        assertThat(read("out.json")).startsWith(row + ",\"exit_code\":0").hasLineCount(1);
        assertThat(refusal("in.jsonl -o out.parquet -- true {id}")).contains("cannot write the format");
    }

    @Test
    void anArchiveThatExpandsTooFarOrIsCutIsRefused() throws Exception {
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(temp.resolve("bomb.csv.gz")))) {
            byte[] rows = ("a".repeat(999) + "\n").repeat(1000).getBytes(UTF_8);
            for (int megabytes = 0; megabytes < 120; megabytes++) {
                out.write(rows);
            }
        }
        assertThat(run(2, "export DOPAR_OPTS=-Xmx48m; dopar batch bomb.csv.gz -- touch {}")
                        .err())
                .contains("200 times its size");
        assertThat(run(2, "seq 99999 | gzip | head -c 9999 > cut.gz; dopar batch cut.gz -- touch {}")
                        .err())
                .contains("cut short");
        assertThat(temp.toFile().list()).containsExactlyInAnyOrder("bomb.csv.gz", "cut.gz");
    }
}
