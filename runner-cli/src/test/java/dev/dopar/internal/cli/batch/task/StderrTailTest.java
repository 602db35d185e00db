package dev.dopar.internal.cli.batch.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StderrTailTest {
    private final PrintStream stderr = System.err;
    private final ByteArrayOutputStream log = new ByteArrayOutputStream();
    private final StderrTail tail = new StderrTail();

    @BeforeEach
    void captureStderr() {
        System.setErr(new PrintStream(log, true, UTF_8));
    }

    @AfterEach
    void restoreStderr() {
        System.setErr(stderr);
    }

    @Test
    void blankOutputIsNotQuoted() throws IOException {
        tail.write(" \n".getBytes(UTF_8));
        assertThat(tail.quote()).isEmpty();
    }

    @Test
    void piecesAreJoinedAndPassedOn() {
        tail.write("..no fil..".getBytes(UTF_8), 2, 6);
        tail.write('e');
        tail.write('\n');
        assertThat(tail.quote()).isEqualTo(": no file");
        assertThat(log.toString(UTF_8)).isEqualTo("no file\n");
    }

    @ParameterizedTest
    @CsvSource({"0,''", "1,...", "10000,..."})
    void onlyTheLastFiveHundredCharactersAreQuoted(int before, String mark) throws IOException {
        String end = "a" + "b".repeat(498) + "c";
        tail.write("x".repeat(before).getBytes(UTF_8));
        tail.write(end.getBytes(UTF_8));
        assertThat(tail.quote()).isEqualTo(": " + mark + end);
        assertThat(log.size()).isEqualTo(before + 500);
    }
}
