package dev.dopar.internal.job.delivery;

import static dev.dopar.internal.job.delivery.Events.body;
import static dev.dopar.internal.job.delivery.Events.failed;
import static dev.dopar.internal.job.delivery.Events.logs;
import static dev.dopar.internal.job.delivery.Events.printed;
import static dev.dopar.internal.job.delivery.Events.results;
import static dev.dopar.internal.logging.TaskOutputLine.NO_TASK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.logging.StandardStreams;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Drives it through a {@link ResultSequencer}, which decides whose turn it is. */
class OutputSequencerTest {
    /** Eight events with this line weigh exactly the mebibyte that is still printed when a job stops. */
    private static final String EIGHTH = lineWeighing(1 << 17);

    @TempDir
    Path directory;

    private final JobOptions options = new JobOptions();
    private Caller caller;

    @AfterEach
    void close() {
        caller.close();
    }

    @Test
    void theEarliestUnfinishedTaskPrintsLiveAndLaterOnesWait() {
        start(JobOptions.Output.IN_TURN, false);

        assertThat(caller.take(printed(1, "b\n"), printed(0, "a\nha"))).containsExactly("0: a");
        assertThat(caller.take(results(0, logs("lf"), 1, false, body(false, 0))))
                .containsExactly("0: half", "0=0", "1: b");
    }

    @Test
    void withoutASinkTheStreamGetsExactlyWhatThePlainLoopWouldWrite() {
        start(JobOptions.Output.IN_TURN, false);
        options.logSink = null;
        try (StandardStreams streams = new StandardStreams()) {
            caller.take(
                    printed(1, "c"), printed(0, "a"), results(0, logs("b", "d", "e"), 3, false, body(false, 0, 1, 2)));

            assertThat(streams.outText()).isEqualTo("abcde");
        }
    }

    @Test
    void withoutAnOrderEachTaskPrintsInOnePieceAsItEnds() {
        start(JobOptions.Output.IN_TURN, true);

        assertThat(caller.take(printed(0, "a\n"), printed(1, "b\n"), printed(0, "c\n"), printed(1, "d\n")))
                .isEmpty();
        assertThat(caller.take(results(1, 1), failed(0)))
                .containsExactly("1: b", "1: d", "1=1", "0: a", "0: c", "0 failed");
    }

    @Test
    void whenAnUnorderedJobIsHeldItsLargestWriterTakesTheTurnUntilItEnds() {
        options.unordered = true;
        caller = new Caller(options, new BufferLimits(1000, 0), directory);
        options.logSink = caller::hear;
        String large = "x".repeat(1000);

        assertThat(caller.take(printed(0, "small\n"), printed(2, large + "\n"))).containsExactly("2: " + large);
        assertThat(caller.backend.calls).containsExactly("hold", "resume");
        assertThat(caller.take(results(0, 0))).isEmpty();
        assertThat(caller.take(results(1, 1, 2))).containsExactly("1=1", "2=2", "0: small", "0=0");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void liveOutputComesInWholeLinesAsItArrivesAndOnlyOnce(boolean unordered) {
        start(JobOptions.Output.LIVE, unordered);

        assertThat(caller.take(printed(1, "b\nha"), printed(0, "a\n"), printed(3, "cut")))
                .containsExactly("1: b", "0: a");
        assertThat(caller.take(results(1, logs("lf", "c"), 2, false, body(false, 1, 2)), failed(3)))
                .contains("1: half", "2: c", "3: cut");
        caller.take(results(0, 0));

        assertThat(caller.lines).hasSize(5);
        assertThat(caller.tasks).hasSize(4);
        assertThat(caller.inbox.bytesInMemory()).isZero();
    }

    @Test
    void liveLinesNameTheirTask() {
        start(JobOptions.Output.LIVE, false);
        options.logSink = null;
        try (StandardStreams streams = new StandardStreams()) {
            caller.take(printed(1, "b"), printed(0, "a\n"), printed(1, "c\n"));

            assertThat(streams.outText()).isEqualTo("[task 0] a\n[task 1] bc\n");
        }
    }

    @Test
    void ofLiveOutputOnlyTheEndIsKeptForAnError() {
        start(JobOptions.Output.LIVE, false);

        for (int i = 0; i < 100; i++) {
            caller.take(printed(1, i + "x".repeat(1000) + "\n"));
        }
        assertThat(caller.lines).hasSize(100);
        assertThat(caller.inbox.bytesInMemory()).isBetween(16_000L, 18_000L);

        caller.take(failed(1), results(0, 0));
        assertThat(caller.tasks.get(1).logs())
                .hasSizeBetween(10, 20)
                .last()
                .matches(line -> line.logged().text().startsWith("99x"));
    }

    @ParameterizedTest
    @EnumSource(JobOptions.Output.class)
    void eachAttemptsOutputIsPrintedOnceAndKeptApartInTheOutcome(JobOptions.Output output) {
        options.onError = JobOptions.OnError.KEEP;
        start(output, output == JobOptions.Output.AS_IT_COMES);

        assertThat(caller.take(
                        printed(0, 1, "cut"), new JobEvent.Retried(failed(0)), printed(0, 2, "again\n"), failed(0, 2)))
                .containsExactly("0: cut", "0: again", "0 failed");

        assertThat(caller.lines)
                .extracting(TaskOutputLine::attempt, TaskOutputLine::worker)
                .containsExactly(tuple(1, Events.WORKER), tuple(2, Events.WORKER));
        assertThat(caller.tasks.get(0).logs()).isEqualTo(caller.lines);
    }

    @ParameterizedTest
    @CsvSource({"STOP, 0", "KEEP, 2"})
    void aSuccessKeepsItsOutputOnlyForAnOutcome(JobOptions.OnError onError, int kept) {
        options.onError = onError;
        start(JobOptions.Output.IN_TURN, false);

        caller.take(printed(0, "a\n"), results(0, logs("b\n"), 1, false, body(options.deliversIndividually(), 0)));

        assertThat(caller.tasks.get(0).logs()).hasSize(kept);
    }

    @Test
    void outputOfNoTaskOrOfOneThatIsGonePrintsAtOnce() {
        start(JobOptions.Output.IN_TURN, false);
        caller.take(results(0, 0));

        assertThat(caller.take(printed(2, "waits\n"), printed(NO_TASK, "stray"), printed(0, "late")))
                .containsExactly("-1: stray", "0: late");
    }

    @Test
    void nothingIsKeptOfACallThatWasCancelled() {
        start(JobOptions.Output.AS_IT_COMES, true);
        caller.take(printed(0, "a\n"), printed(1, "b\n"));
        caller.unwanted.add(0L);

        caller.take(printed(1, "c\n"), failed(0), failed(1));

        assertThat(caller.tasks).extracting(task -> task.logs().size()).containsExactly(0, 2);
    }

    @ParameterizedTest
    @CsvSource({"IN_TURN, 8, ''", "IN_TURN, 9, Task 0 was", "LIVE, 8, ''", "LIVE, 9, The job was"})
    void aTaskThatIsCutShortPrintsAMebibyteMoreAndTheRestIsOwnedUp(JobOptions.Output output, int pieces, String whose) {
        start(output, false);
        IntStream.range(0, pieces).forEach(i -> caller.send(printed(0, EIGHTH)));

        caller.sequencer.skipTo(1);

        assertThat(caller.lines.size()).isEqualTo(8);
        assertThat(caller.inbox.bytesInMemory()).isZero();
        assertThat(caller.notices)
                .extracting(notice -> ((JobEvent.Warned) notice).text())
                .isEqualTo(
                        whose.isEmpty()
                                ? List.of()
                                : List.of(
                                        whose + " stopped with 131.1 kB of output still to print, which is left out."));
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9})
    void closingPrintsAMebibyteOfWhatBelongsToNoTaskAndNothingElse(int pieces) {
        start(JobOptions.Output.IN_TURN, false);
        caller.send(printed(0, "dropped\n"), results(0, 0));
        IntStream.range(0, pieces).forEach(i -> caller.send(printed(NO_TASK, EIGHTH)));

        caller.sequencer.close();

        assertThat(caller.lines).extracting(TaskOutputLine::task).hasSize(8).containsOnly(NO_TASK);
    }

    private void start(JobOptions.Output output, boolean unordered) {
        options.output = output;
        options.unordered = unordered;
        caller = new Caller(options, BufferLimits.ofLoop(), directory);
        options.logSink = caller::hear;
    }

    private static String lineWeighing(int bytes) {
        long overhead = printed(0, "x".repeat(bytes)).weight() - bytes;
        return "x".repeat((int) (bytes - overhead - 1)) + "\n";
    }
}
