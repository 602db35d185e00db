package dev.dopar.internal.cli.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.job.loop.PreparedInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** From a file's bytes to a task's arguments, with no worker. */
class RowBinderTest {
    enum Size {
        SMALL,
        EXTRA_LARGE
    }

    static void order(String name, double unitPrice, LocalDate day) {}

    static void number(double x) {}

    static void date(LocalDate x) {}

    static void typed(
            int n, boolean flag, Size size, Optional<Long> limit, List<Integer> parts, Path file, Instant at) {}

    private static final String CLEAN =
            "Name,Unit Price,Day\nCaf\u00e9,1234.5,2025-03-04\n\"two\nlines\",0.25,2025-12-25\n";
    private static final List<String> EXPECTED =
            List.of("[Caf\u00e9, 1234.5, 2025-03-04]", "[two\nlines, 0.25, 2025-12-25]");

    @TempDir
    Path temp;

    private final List<String> notes = new ArrayList<>();

    private List<String> read(String method, String table, String... flags) throws IOException {
        return read(method, table.getBytes(UTF_8), flags);
    }

    /** Each row's arguments, or its problems. */
    private List<String> read(String method, byte[] content, String... flags) throws IOException {
        List<String> arguments = new ArrayList<>(
                List.of(Files.write(temp.resolve("table"), content).toString()));
        Collections.addAll(arguments, flags);
        BatchOptions options = new BatchOptions();
        new CommandLine(options).setCaseInsensitiveEnumValuesAllowed(true).parseArgs(arguments.toArray(new String[0]));
        options.splitPositionals(arguments);
        options.task = getClass().getName() + "#" + method;
        BatchDefinition work = BatchDefinition.of(options, notes::add);
        RowBinder plan = new RowBinder(work.columns(), work.task(), options, null, notes::add);
        List<PreparedInput> rows = new ArrayList<>();
        work.columns().grid.rows().forEachRemaining(row -> rows.add(plan.prepare(row)));
        return rows.stream()
                .map(row -> row.rejection() == null ? Arrays.toString((Object[]) row.payload()) : row.rejection())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
    void anyUnicodeEncodingWithAMark(String charset) throws IOException {
        assertThat(read("order", ("\uFEFF" + CLEAN).getBytes(charset))).isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "windows-1252"})
    void andTheCommonOnesWithout(String charset) throws IOException {
        assertThat(read("order", CLEAN.getBytes(charset))).isEqualTo(EXPECTED);
    }

    static Stream<String> savedByPeople() {
        return Stream.of(
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace('\n', '\r'),
                CLEAN.replace(',', '\t').strip(),
                "sep=|\n" + CLEAN.replace(',', '|'),
                "Orders, March\n\n,,\n" + CLEAN + ",,\n\n",
                "NAME;unit_price;day;\nCaf\u00e9;1.234,5;04.03.2025;\n\"two\nlines\";0,25;25.12.2025;\n",
                " Name , Unit Price , Day\n Caf\u00e9\u00a0, \"1,234.50\" , 3/4/25\n \"two\nlines\" , .25 , 12/25/25 12:00 AM\n",
                "Day,Name,Unit-Price\n\"Tue, March 4th, 2025\",Caf\u00e9,1 234.5\n25-Dec-2025,\"two\nlines\",2.5E-1\n",
                "{\"name\":\"Caf\\u00e9\",\"unitPrice\":1234.5,\"day\":\"2025/03/04\"}\n\n{\"day\":\"20251225\",\"unitPrice\":\"0.25\",\"name\":\"two\\nlines\"}");
    }

    @ParameterizedTest
    @MethodSource("savedByPeople")
    void aTableAsPeopleSaveItGivesTheCleanResult(String table) throws IOException {
        assertThat(read("order", table)).isEqualTo(EXPECTED);
    }

    @Test
    void whatIsAmbiguousNamesTheColumnAndTheFlag() throws IOException {
        assertThatThrownBy(() -> read("date", "x\n03/04/2025\n"))
                .hasMessage(
                        "The column \"x\" is ambiguous: on line 2, \"03/04/2025\" is 2025-04-03 with --date-order dmy,"
                                + " or 2025-03-04 with --date-order mdy. Add one of these.");
        assertThatThrownBy(() -> read("number", "x\n\"1,234\"\n"))
                .hasMessageContainingAll("\"x\"", "--decimal point", "--decimal comma");
        assertThatThrownBy(() -> read("number", "x;y\n1.234;a\n")).hasMessageContaining("--decimal");
        assertThat(read("date", "x\n03/04/2025\n", "--date-order", "dmy")).containsExactly("[2025-04-03]");
        assertThat(read("number", "x\n\"1,234\"\n", "--decimal", "comma")).containsExactly("[1.234]");
        assertThat(read("number", "x\n1.234\n")).containsExactly("[1.234]");
    }

    @Test
    void aLaterCellSettlesTheColumnAndAStrayOneFailsAlone() throws IOException {
        assertThat(read("number", "x\n1,234\n1,5\n")).containsExactly("[1.234]", "[1.5]");
        assertThat(read("number", "x\n1,5\n2,5\n2.5\n"))
                .containsExactly(
                        "[1.5]",
                        "[2.5]",
                        "x is \"2.5\", which is a number only under --decimal point, and the column is read with --decimal comma.");
    }

    static void two(double x, double y) {}

    static void list(List<Double> x) {}

    @Test
    void weakOrContradictoryEvidenceRescalesNothing() throws IOException {
        assertThatThrownBy(() -> read("number", "x,y\n1.234,\n2.500,\n\"2,5\",\n"))
                .hasMessageContaining("--decimal");
        assertThatThrownBy(() -> read("two", "x,y\n\"1,5\",1.234\n")).hasMessageContaining("\"y\" is ambiguous");
        assertThatThrownBy(() -> read("date", "x\n03/04/2025\n13/04/2025\n04/13/2025\n"))
                .hasMessageContaining("--date-order");
        assertThat(read("two", "x;y\n1,5;1.234\n")).containsExactly("[1.5, 1234.0]");
        assertThat(read("list", "x;y\n1,5;a\n")).containsExactly("[[1.5]]");
        assertThat(read("date", "x\n25-03-04\n")).singleElement().asString().contains("must be a date");
    }

    @Test
    void aStrayByteInUtf8IsReportedAndNotTakenForAnotherEncoding() {
        byte[] table = "x,y\n1,\u00e9\u00e8\n2,?\n".getBytes(UTF_8);
        table[table.length - 2] = (byte) 0xff;
        assertThatThrownBy(() -> read("number", table)).hasMessageContainingAll("line 3", "--encoding");
    }

    @Test
    void cellsBecomeTheirParametersTypesAndARowGetsAllOfItsProblems() throws IOException {
        String table =
                "n,flag,size,limit,parts,file,at\n3.0,Yes,extra large,NA,1;2,a/b,2025-03-04 10:00+01:00\n3000000000,maybe,big,1d,x,,2025-03-04\n";
        List<String> rows = read("typed", table);
        assertThat(rows.get(0)).isEqualTo("[3, true, EXTRA_LARGE, Optional.empty, [1, 2], a/b, 2025-03-04T09:00:00Z]");
        assertThat(rows.get(1))
                .contains(
                        "out of range for int",
                        "flag must be true or false",
                        "one of SMALL, EXTRA_LARGE",
                        "limit must be a number",
                        "parts must",
                        "file is empty",
                        "with an offset");
    }

    @Test
    void theRowOverridesADefaultAndSetOverridesTheRow() throws IOException {
        assertThat(read(
                        "order",
                        "name,day\na,2020-01-01\n,2020-01-02\n",
                        "--default",
                        "name=d",
                        "--default",
                        "unit price=1.500",
                        "--set",
                        "DAY=2025-01-01"))
                .containsExactly("[a, 1.5, 2025-01-01]", "[d, 1.5, 2025-01-01]");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "type=int|3|3.5", "type=date|2025-01-31|2025-02-31", "length=2|ab|abc", "length=2..|abc|a",
                        "whole|3.0|0.5", "proportion|1|1.01",
                "range=-1..1|-1|2", "not-negative|0|-1", "finite|1e300|Inf", "not-missing|a|NA", "one-of=a,b|b|c",
                        "all-of=a,b|a;b|a;c"
            })
    void eachRulePassesOneValueAndFailsAnother(String rule, String good, String bad) throws IOException {
        List<String> rows = read("number", "x,c\n1," + good + "\n1," + bad + "\n", "--check", "c:" + rule);
        assertThat(rows.get(0)).isEqualTo("[1.0]");
        assertThat(rows.get(1)).startsWith("c ");
    }

    @Test
    void aRaggedOrMalformedRowIsThatRowsError() throws IOException {
        assertThat(read("number", "x,y\n1,a,b\n2,a,\n"))
                .containsExactly("line 2 has 3 cells, but the header has 2; left over: \"b\"", "[2.0]");
        assertThat(read("number", "{\"x\":1}\n{\"x\":\n{\"x\":2}\n"))
                .hasSize(3)
                .element(1)
                .asString()
                .startsWith("line 2 is not valid JSON");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "a,b\\n1,2|needs the column \"x\", but",
                "x,X\\n1,2|more than once: \"x\", \"X\"",
                "x,y\\n1,\"open\\n2,b|line 2 has a quote that is never closed",
                "x,y\\n1,\"a\"b\\n2,c|line 2 has text after a closing quote",
                "\\n|is empty",
                "[{\"x\":1}|never closed"
            })
    void whatNoRowCouldSurviveStopsTheBatch(String table, String message) {
        assertThatThrownBy(() -> read("number", table.replace("\\n", "\n")))
                .isInstanceOf(UsageException.class)
                .hasMessageContaining(message);
    }
}
