package dev.dopar.internal.job.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.Records;
import dev.dopar.internal.logging.TaskOutputLine;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutputTailTest {
    private final OutputTail tail = new OutputTail(OutputTail.KEPT_BYTES);

    @Test
    void aTaskThatWroteNothingHasNoLines() {
        tail.add(new byte[0], 1, 0);

        assertThat(tail.records()).isEmpty();
        assertThat(texts()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"1, f", "3, def", "4, bcdef", "5, bcdef", "6, abcdef"})
    void aPieceIsDroppedOnceTheLaterOnesReachTheLimit(int limit, String end) {
        OutputTail small = new OutputTail(limit);

        Stream.of("a", "bc", "de", "f").forEach(piece -> small.add(piece.getBytes(UTF_8), 1, 0));

        assertThat(new String(small.records(), UTF_8)).isEqualTo(end);
    }

    @Test
    void aLineIsJoinedAcrossPiecesButNotAcrossAttempts() {
        tail.add(Records.printed("a"), 1, 4);
        tail.add(Records.printed("b"), 1, 4);
        tail.add(Records.printed("c\n"), 2, 6);

        assertThat(tail.lines(9, Events.LOADERS))
                .extracting(
                        TaskOutputLine::task,
                        TaskOutputLine::attempt,
                        TaskOutputLine::worker,
                        line -> line.logged().text())
                .containsExactly(tuple(9L, 1, 4, "ab"), tuple(9L, 2, 6, "c"));
    }

    @ParameterizedTest
    @CsvSource({"10000, 1", "10001, 2"})
    void anOutcomeKeepsTheLastTenThousandEntries(int written, String first) {
        IntStream.rangeClosed(1, written).forEach(i -> tail.add(Records.printed(i + "\n"), 1, 0));

        assertThat(texts()).hasSize(10_000).startsWith(first);
    }

    @ParameterizedTest
    @CsvSource({"1999999, 2", "2000000, 1", "2000001, 1"})
    void anOutcomeKeepsTwoMillionCharactersAndAlwaysItsLastEntry(int length, int kept) {
        tail.add(Records.encode(OutputRecord.warning("a"), OutputRecord.warning("x".repeat(length))), 1, 0);

        assertThat(texts()).extracting(String::length).hasSize(kept).endsWith(length);
    }

    private List<String> texts() {
        return tail.lines(0, Events.LOADERS).stream()
                .map(line -> line.logged().text())
                .toList();
    }
}
