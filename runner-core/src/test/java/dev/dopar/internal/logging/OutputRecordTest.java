package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.event.Level;

class OutputRecordTest {
    @ParameterizedTest
    @CsvSource({
        "SLF4J, 40, 30, 20, 10",
        "JUL, 1000, 900, 800, 500",
        "LOG4J2, -200, -300, -400, -500",
        "LOG4J1, 40000, 30000, 20000, 10000"
    })
    void aLevelCountsAsTheGravestOfSlf4jThatItReaches(Via api, int error, int warn, int info, int debug) {
        assertThat(IntStream.of(error, error - 1, warn, warn - 1, info, info - 1, debug, debug - 1)
                        .mapToObj(level -> at(api, level).slf4jLevel()))
                .containsExactly(
                        Level.ERROR,
                        Level.WARN,
                        Level.WARN,
                        Level.INFO,
                        Level.INFO,
                        Level.DEBUG,
                        Level.DEBUG,
                        Level.TRACE);
        assertThat(at(api, warn).isWarning()).isTrue();
        assertThat(at(api, warn - 1).isWarning()).isFalse();
    }

    @Test
    void aSummaryNamesTheLevelAndLoggerOfACallOnly() {
        assertThat(at(Via.JUL, 900).summary()).isEqualTo("WARN  a.B - text");
        assertThat(OutputRecord.text(Via.STDERR, "text").summary()).isEqualTo("text");
    }

    @Test
    void writingToStderrIsNoWarning() {
        assertThat(OutputRecord.text(Via.STDERR, "text").slf4jLevel()).isEqualTo(Level.INFO);
    }

    @Test
    void aPairKeepsNumbersAndTurnsOtherValuesIntoText() {
        assertThat(Pair.plain("k", 3L).value()).isEqualTo(3L);
        assertThat(Pair.plain("k", true).value()).isEqualTo(true);
        assertThat(Pair.plain("k", List.of(1, 2)).value()).isEqualTo("[1, 2]");
    }

    private static OutputRecord at(Via api, int level) {
        return OutputRecord.call(api, "a.B", level, "text", Details.NONE);
    }
}
