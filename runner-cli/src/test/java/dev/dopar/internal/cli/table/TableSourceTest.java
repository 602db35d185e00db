package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class TableSourceTest extends WithTableFiles {
    private final InputStream stdin = System.in;

    @AfterEach
    void restoreStdin() {
        System.setIn(stdin);
    }

    private static TableSource piped(InputStream pipe, boolean isList) {
        System.setIn(pipe);
        return TableSource.of("-", isList);
    }

    private static InputStream failing() {
        return new InputStream() {
            @Override
            public int read() throws IOException {
                throw new IOException("the pipe broke");
            }
        };
    }

    @Test
    void whatIsNoTableIsRefusedByName() {
        assertRefused(() -> TableSource.of(temp.resolve("gone.csv").toString(), false), "gone.csv", "no such file");
        assertRefused(() -> TableSource.of(temp.toString(), false), "it is a directory");
        assertRefused(() -> open(""), "table.txt is empty");
        assertRefused(() -> open("\ufeff \r\n"), "table.txt is empty");
        assertRefused(() -> open("a\n1\n", onSheet("One")), "--sheet is for a workbook");
    }

    @Test
    void aFileThatGoesAwayIsAUsageError() throws IOException {
        TableSource source = source("t.csv", "a\n1\n".getBytes(UTF_8));
        Table table = Tables.open(source, NO_HINTS);
        Files.delete(temp.resolve("t.csv"));
        assertRefused(() -> rowsOf(table), "Cannot read", "t.csv");
        assertRefused(() -> Tables.open(source, NO_HINTS), "Cannot read", "t.csv");
        assertRefused(() -> Tables.list(source, NO_HINTS, "item", '\n', UTF_8), "Cannot read", "t.csv");
    }

    @ParameterizedTest
    @CsvSource({"a.tsv,true", "a.TSV.GZ,true", "a.tab,true", "a.tsv.bak,false", "atsv,false"})
    void anExtensionCountsInAnyCaseAndBeforeGz(String name, boolean expected) throws IOException {
        assertThat(source(name, new byte[0]).hasExtension("tsv", "tab")).isEqualTo(expected);
    }

    @Test
    void gzipIsKnownByItsBytesAndMayHaveSeveralMembers() throws IOException {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        joined.write(gzip("a,b\n1,2\n".getBytes(UTF_8)));
        joined.write(gzip("3,4\n".getBytes(UTF_8)));
        assertThat(shown(open("t.csv", joined.toByteArray(), NO_HINTS))).containsExactly("a/b", "1/2", "3/4");
        Table table = Tables.open(piped(new ByteArrayInputStream(joined.toByteArray()), false), NO_HINTS);
        assertThat(shown(table)).containsExactly("a/b", "1/2", "3/4");
        assertThat(table.size()).isEqualTo(2);
        assertThat(table.name()).isEqualTo("the standard input");
    }

    @Test
    void damagedGzipIsRefusedBeforeAnyRow() throws IOException {
        byte[] packed = gzip("a,b\n1,2\n".getBytes(UTF_8));
        assertRefused(() -> source("t.gz", Arrays.copyOf(packed, packed.length - 10)), "damaged or cut short");
        packed[packed.length - 6] ^= 1;
        assertRefused(() -> source("t.gz", packed), "damaged or cut short");
    }

    @ParameterizedTest
    @CsvSource({"1,100000000", "1000000,200000000"})
    void expansionIsRefusedOnlyPastBothLimits(long compressed, long allowed) {
        assertThatCode(() -> DecompressionLimit.check(compressed, allowed)).doesNotThrowAnyException();
        assertThatThrownBy(() -> DecompressionLimit.check(compressed, allowed + 200))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("200 times its size");
    }

    @Test
    void gzipThatExpandsTooFarIsRefused() throws IOException {
        byte[] megabyte = gzip(new byte[1_000_000]);
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        for (int i = 0; i < 101; i++) {
            joined.write(megabyte);
        }
        assertRefused(() -> source("t.gz", joined.toByteArray()), "t.gz", "200 times its size");
    }

    @Test
    void aPipeIsSurveyedUpToItsFirstPause() throws IOException {
        PipedInputStream pipe = new PipedInputStream();
        Table table;
        Iterator<Row> rows;
        try (OutputStream producer = new PipedOutputStream(pipe)) {
            // The pause falls inside a row.
            producer.write("{\"a\":1}\n{\"a\":2}\n{\"a\":\"th".getBytes(UTF_8));
            table = Tables.open(piped(pipe, false), NO_HINTS);
            assertThat(table.size()).isEqualTo(-1);
            rows = table.rows();
            assertThat(shown(rows.next())).isEqualTo("1");
            producer.write("ree\"}\n{\"a\":4,\"b\":5}\n".getBytes(UTF_8));
            producer.flush();
        }
        assertThat(rows)
                .toIterable()
                .map(row -> shown(row))
                .containsExactly(
                        "2",
                        "three",
                        "4 ! line 4 has the key \"b\", which is not among the table's columns: {\"a\":4,\"b\":5}");
        assertThat(table.columns()).containsExactly("a");
    }

    @Test
    void aLongPipeIsSurveyedInPartAndThenStreamedWhole() {
        String item = "x".repeat(1023) + "\n";
        byte[] text = (item.repeat(8 * 1024 + 100) + "\nlast\n").getBytes(UTF_8);
        Table table = Tables.list(piped(new ByteArrayInputStream(text), true), NO_HINTS, "item", '\n', UTF_8);
        List<String> notes = notesOf(table);
        assertThat(table.size()).isEqualTo(-1);
        assertThat(notes).isEmpty();
        List<Row> rows = rowsOf(table);
        assertThat(rows.size()).isEqualTo(8 * 1024 + 101);
        assertThat(shown(rows.get(rows.size() - 1))).isEqualTo("last");
        assertThat(notes).singleElement().asString().contains("empty items");
    }

    @Test
    void aPipeThatFailsIsNotTakenToHaveEnded() {
        InputStream start = new ByteArrayInputStream("a,b\n1,2\n".getBytes(UTF_8));
        assertRefused(() -> piped(new SequenceInputStream(start, failing()), false), "the pipe broke");
    }

    @Test
    void anInterruptEndsTheWaitForAPipe() {
        Thread.currentThread().interrupt();
        Throwable thrown = catchThrowable(() -> piped(InputStream.nullInputStream(), false));
        assertThat(Thread.interrupted()).isTrue();
        assertThat(thrown).isInstanceOf(CancellationException.class);
    }
}
