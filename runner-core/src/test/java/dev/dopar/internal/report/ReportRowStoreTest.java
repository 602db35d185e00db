package dev.dopar.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.report.ReportRow.Status;
import dev.dopar.internal.report.ReportRow.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportRowStoreTest {
    private static final String LEFT_OUT = "(left out, to keep the page small)";

    @AutoClose
    private final ReportRowStore store = new ReportRowStore(2);

    @Test
    void anEmptyTableIsStillJson() throws IOException {
        assertThat(page(true)).isEqualTo("\"rows\":[],\"stacks\":[]").isEqualTo(page(false));
    }

    @Test
    void aRowHasItsFieldsInThePagesOrderWithTimesInMicroseconds() throws IOException {
        ReportRow ran = new ReportRow(7, Status.FAILED, new ReportRow.Attempt(2, 0, 0, 6000, true), null);

        store.add(ran, new Texts(List.of("a", "b"), "r", "e", "l", null), 3, 4, 5000);
        add(8, Status.SKIPPED, "");

        assertThat(page(true)).isEqualTo(page(false)).isEqualTo("""
                "rows":[[7,1,3,4,5,6,2,["a","b"],"r","e","l",-1,1],[8,2,0,0,0,-1,0,[],"","","",-1,0]],"stacks":[]""");
    }

    @Test
    void failuresAreListedUpToALimitOfTheirOwn() {
        assertThat(Stream.of(Status.OK, Status.SKIPPED, Status.OK, Status.FAILED, Status.FAILED, Status.FAILED)
                        .map(status -> store.admits(row(0, status))))
                .containsExactly(true, true, false, true, true, false);
    }

    @ParameterizedTest
    @CsvSource({"0, ''", "1, ..."})
    void textsAreCutAtTheirLimitsAndALogKeepsItsEnd(int over, String mark) throws IOException {
        Texts texts = new Texts(
                Collections.nCopies(40 + over, "c".repeat(300 + over)),
                "r".repeat(300 + over),
                "e".repeat(2000 + over),
                "#".repeat(over) + "l".repeat(20_000),
                null);

        store.add(row(0, Status.OK), texts, 0, 0, 0);

        String cells = String.join("\",\"", Collections.nCopies(40, "c".repeat(300) + mark));
        assertThat(page(true))
                .contains("[\"" + cells + "\"],\"" + "r".repeat(300) + mark + "\",\"" + "e".repeat(2000) + mark
                        + "\",\"" + mark + "l".repeat(20_000) + "\"");
    }

    @Test
    void rowsThatFailedInOnePlaceShareAStack() throws IOException {
        for (Throwable thrown : List.of(thrownAt("a", 1), thrownAt("b", 2), thrownAt("c", 1), thrownAt("d"))) {
            store.add(row(0, Status.FAILED), new Texts(List.of(), "", "", thrown.getMessage(), thrown), 0, 0, 0);
        }

        assertThat(page(true))
                .contains("\"a\",0,0]", "\"b\",1,0]", "\"c\",0,0]", "\"d\",-1,0]")
                .endsWith("\"stacks\":[\"\\u0009at a.B.run(B.java:1)\",\"\\u0009at a.B.run(B.java:2)\"]");
    }

    @Test
    void theRunningPageHasTheFirstFiftyStacks() throws IOException {
        for (int line = 1; line <= 51; line++) {
            store.add(row(line, Status.FAILED), new Texts(List.of(), "", "", "", thrownAt("", line)), 0, 0, 0);
        }

        assertThat(page(false)).contains("B.java:50").doesNotContain("B.java:51");
        assertThat(page(true)).contains("B.java:51");
    }

    @Test
    void theRunningPageHasAMegabyteOfEachKindAndTheLastPageHasAll() throws IOException {
        for (int i = 0; i < 120; i++) {
            add(i, i < 60 ? Status.OK : Status.FAILED, "x".repeat(20_000));
            if (i == 9) {
                assertThat(numbersIn(page(true))).hasSize(10);
            }
        }

        // Each row is a little over 20,000 characters, so the fiftieth passes the megabyte.
        assertThat(numbersIn(page(false)))
                .isEqualTo(
                        IntStream.range(0, 120).filter(i -> i % 60 < 49).boxed().toList());
        assertThat(numbersIn(page(true)))
                .isEqualTo(IntStream.range(0, 120).boxed().toList());
    }

    @Test
    void rowsSurviveAnInterruptOfTheCallingThread() throws IOException {
        Thread.currentThread().interrupt();
        try {
            for (int i = 0; i < 5; i++) {
                add(i, Status.OK, "x".repeat(20_000));
            }
            assertThat(numbersIn(page(true))).containsExactly(0, 1, 2, 3, 4);
        } finally {
            Thread.interrupted();
        }
    }

    @Test
    void pastTwentyMillionCharactersOnlyFailuresKeepLogsAndPastFortyNoneDo() throws IOException {
        fill(19);
        assertThat(lastRows()).contains("ok log", "failed log");
        fill(2);
        assertThat(lastRows()).contains(LEFT_OUT, "failed log").doesNotContain("ok log");
        fill(18);
        assertThat(lastRows()).contains("failed log", "e".repeat(81));
        fill(2);
        assertThat(lastRows())
                .contains(LEFT_OUT, "\"" + "e".repeat(80) + "...\"")
                .doesNotContain("ok log", "failed log");
    }

    /** Adds about this many million characters. Each control character takes six. */
    private void fill(int millions) throws IOException {
        Texts texts = new Texts(List.of(), "", "", "\1".repeat(16_710), null);
        for (int i = 0; i < 10 * millions; i++) {
            store.add(row(0, Status.FAILED), texts, 0, 0, 0);
        }
    }

    /** Adds a success and a failure, and gives the page from the first of them on. */
    private String lastRows() throws IOException {
        add(1, Status.OK, "ok log");
        store.add(row(2, Status.FAILED), new Texts(List.of(), "", "e".repeat(81), "failed log", null), 0, 0, 0);
        StringBuilder end = new StringBuilder();
        store.writeTo(
                new OutputStream() {
                    @Override
                    public void write(int b) {
                        end.append((char) b);
                    }

                    @Override
                    public void write(byte[] bytes, int offset, int length) {
                        int kept = Math.min(length, 1000);
                        end.append(new String(bytes, offset + length - kept, kept, UTF_8));
                    }
                },
                true);
        return end.substring(end.lastIndexOf("[1,0,"));
    }

    private void add(long number, Status status, String log) throws IOException {
        store.add(row(number, status), new Texts(List.of(), "", "", log, null), 0, 0, 0);
    }

    private String page(boolean all) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        store.writeTo(out, all);
        return out.toString(UTF_8);
    }

    /** Finds only rows that are properly separated. */
    private static List<Integer> numbersIn(String page) {
        return Pattern.compile("(?:\"rows\":\\[|0],)\\[(\\d+),")
                .matcher(page.replace("x", ""))
                .results()
                .map(match -> Integer.valueOf(match.group(1)))
                .toList();
    }

    private static ReportRow row(long number, Status status) {
        return new ReportRow(number, status, null, null);
    }

    private static Throwable thrownAt(String message, int... lines) {
        Throwable thrown = new IOException(message);
        thrown.setStackTrace(IntStream.of(lines)
                .mapToObj(line -> new StackTraceElement("a.B", "run", "B.java", line))
                .toArray(StackTraceElement[]::new));
        return thrown;
    }
}
