package dev.dopar.internal.job.delivery;

import static dev.dopar.internal.job.delivery.Events.body;
import static dev.dopar.internal.job.delivery.Events.failed;
import static dev.dopar.internal.job.delivery.Events.logs;
import static dev.dopar.internal.job.delivery.Events.printed;
import static dev.dopar.internal.job.delivery.Events.results;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.logging.StandardStreams;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResultSequencerTest {
    @TempDir
    Path directory;

    private final JobOptions options = new JobOptions();
    private Caller caller;

    @AfterEach
    void close() {
        caller.close();
    }

    @Test
    void tasksComeInInputOrderWhateverTheOrderOfTheirEnds() {
        start();

        assertThat(caller.take(results(3, "d", null), failed(2))).isEmpty();
        assertThat(caller.sequencer.isReady()).isFalse();
        assertThat(caller.take(results(0, "a", "b"))).containsExactly("0=a", "1=b", "2 failed", "3=d", "4=null");
        assertThat(caller.calls)
                .containsExactly("begin 0+2", "end 0+2", "begin 2+1", "end 2+1", "begin 3+2", "end 3+2");
        assertThat(caller.inbox.bytesInMemory()).isZero();
    }

    @Test
    void withoutAnOrderTasksComeAsTheyEnd() {
        options.unordered = true;
        start();

        assertThat(caller.sequencer.isReady()).isFalse();
        caller.send(results(3, "d"), failed(2), results(0, "a", "b"));
        caller.sequencer.catchUp();

        assertThat(caller.sequencer.isReady()).isTrue();
        assertThat(caller.take()).containsExactly("3=d", "2 failed", "0=a", "1=b");
    }

    @Test
    void endsAndNoticesAreHeardLongBeforeTheirTurn() {
        start();
        JobEvent batch = results(4, "e", "f");
        JobEvent failure = failed(9);
        JobEvent retry = new JobEvent.Retried(failed(0));
        JobEvent broken = JobEvent.Broken.because(0, "no workers");

        assertThat(caller.take(batch, retry, failure, broken)).isEmpty();

        assertThat(caller.arrivals)
                .containsExactly(
                        new SpooledEvent.Summary(4, 2, false, 900, batch.weight()),
                        new SpooledEvent.Summary(9, 1, true, 10, failure.weight()));
        assertThat(caller.notices).containsExactly(retry, broken);
    }

    @Test
    void aDetailedJobKnowsEachTasksLastAttempt() {
        options.onError = JobOptions.OnError.KEEP;
        start();

        caller.take(results(0, logs(), 2, false, body(true, "a", "b")), failed(2, 3));

        assertThat(caller.tasks)
                .extracting(TaskCompletion::attempt)
                .containsExactly(
                        new TaskCompletion.Attempt(1, Events.WORKER, 100, 10),
                        new TaskCompletion.Attempt(1, Events.WORKER, 101, 11),
                        new TaskCompletion.Attempt(3, Events.WORKER, 100, 10));
    }

    @Test
    void aTaskFromACheckpointTakesItsPlaceAmongTheOthers() {
        start();
        caller.sequencer.addRestored(
                new TaskCompletion(1, "b", null, new TaskCompletion.Attempt(1, 0, 0, 0), List.of(), true));

        assertThat(caller.take(results(2, "c"))).isEmpty();
        assertThat(caller.take(results(0, "a"))).containsExactly("0=a", "1=b", "2=c");
        assertThat(caller.tasks).extracting(TaskCompletion::restored).containsExactly(false, true, false);
    }

    @Test
    void aMergedRunIsHandedOverOnceAfterTheOutputOfAllItsTasks() {
        startWithSink();

        assertThat(caller.take(
                        printed(1, "b\n"), results(0, logs("a\n", "", "c\n"), 3, true, body(false, 6)), results(3, 7)))
                .containsExactly("0: a", "1: b", "2: c", "2=6", "3=7");
    }

    @Test
    void aResultThatCannotBeRebuiltFailsItsTaskAndNoOther() {
        startWithSink();

        assertThat(caller.take(results(0, logs("", "b\n"), 3, false, body(false, "a", brittle(), "c"))))
                .containsExactly("0=a", "1: b", "1 failed", "2=c");

        assertThat(caller.calls).containsExactly("begin 0+3", "decoding 1", "undecodable 1", "end 0+3");
        TaskCompletion failed = caller.tasks.get(1);
        assertThat(failed.value()).isNull();
        assertThat(failed.failure().kind()).isEqualTo(TaskFailure.Kind.NOT_SHIPPABLE);
        assertThat(failed.logs()).extracting(line -> line.logged().text()).containsExactly("b");
    }

    @Test
    void resultsAreReadFromTheirFileWhichThenGoes() throws IOException {
        start();

        assertThat(caller.take(Events.inFile(results(0, "a", "b"), directory.resolve("result"))))
                .containsExactly("0=a", "1=b");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void aFileThatIsGoneFailsOnlyTheTasksInIt() throws IOException {
        options.onError = JobOptions.OnError.KEEP;
        start();
        Path file = directory.resolve("result");
        JobEvent lost = Events.inFile(results(0, logs(), 2, false, body(true, "a", "b")), file);
        Files.delete(file);

        assertThat(caller.take(lost, results(2, logs(), 1, false, body(true, "c"))))
                .containsExactly("0 failed", "1 failed", "2=c");
        assertThat(caller.tasks.get(0).failure().detail()).contains(file.toString());
    }

    @Test
    void theQuickWayGivesEachValueAfterItsOutput() {
        start();
        try (StandardStreams streams = new StandardStreams()) {
            openBatch(results(0, logs("", "", "b"), 3, false, body(false, 0, 1, 2)));

            assertThat(caller.sequencer.nextValue()).isTrue();
            assertThat(caller.sequencer.value()).isEqualTo(1);
            assertThat(streams.outText()).isEmpty();
            assertThat(caller.sequencer.nextValue()).isTrue();
            assertThat(caller.sequencer.value()).isEqualTo(2);
            assertThat(streams.outText()).isEqualTo("b");
            assertThat(caller.sequencer.nextValue()).isFalse();
        }
    }

    @Test
    void theQuickWayTakesAMergedRunAsOneValue() {
        start();
        openBatch(results(0, logs(), 3, true, body(false, 6)));

        assertThat(caller.sequencer.nextValue()).isTrue();
        assertThat(caller.sequencer.value()).isEqualTo(6);
        assertThat(caller.take(results(3, 7))).containsExactly("3=7");
    }

    @Test
    void theQuickWayLeavesABadResultToTheNextStep() {
        start();
        openBatch(results(0, "a", brittle(), "c"));

        assertThat(caller.sequencer.nextValue()).isFalse();
        assertThat(caller.sequencer.nextValue()).isFalse();
        assertThat(caller.take()).containsExactly("1 failed", "2=c");
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, true"})
    void theQuickWayIsClosedIfATaskOfTheBatchHasWrittenAhead(long writer, boolean quick) {
        start();
        caller.send(printed(writer, "ahead"));
        openBatch(results(0, "a", "b"));

        assertThat(caller.sequencer.mayPrint()).isEqualTo(!quick);
        assertThat(caller.sequencer.nextValue()).isEqualTo(quick);
    }

    @ParameterizedTest
    @CsvSource({"'', false", "text, true"})
    void itTellsBeforehandWhetherAStepMayPrint(String output, boolean prints) {
        start();
        assertThat(caller.sequencer.mayPrint()).isFalse();

        caller.send(results(0, logs("", output), 2, false, body(false, "a", "b")));
        assertThat(caller.sequencer.mayPrint()).isEqualTo(prints);
        caller.sequencer.catchUp();
        assertThat(caller.sequencer.mayPrint()).isEqualTo(prints);
        caller.sequencer.step();
        assertThat(caller.sequencer.mayPrint()).isEqualTo(prints);
        assertThat(caller.sequencer.workingOn()).isZero();
    }

    @Test
    void catchingUpDoesABoundedAmountOfWork() {
        start();
        IntStream.rangeClosed(1, 1025).forEach(i -> caller.send(failed(i)));

        caller.sequencer.catchUp();

        assertThat(caller.arrivals).hasSize(1024);
    }

    @Test
    void aHeldJobLetsTheTaskWhoseTurnItIsGoOn() {
        caller = new Caller(options, new BufferLimits(1000, 0), directory);

        assertThat(caller.take(results(0, "a"), results(2, "c".repeat(2000)))).containsExactly("0=a");
        assertThat(caller.backend.calls).containsExactly("hold", "hold but for 1");

        assertThat(caller.take(results(1, "b"))).hasSize(2);
        assertThat(caller.backend.calls).endsWith("resume");
    }

    @Test
    void skippingToAFailurePrintsWhatEarlierTasksWroteAndDropsTheirResults() {
        startWithSink();
        caller.send(printed(4, "later\n"), printed(3, "own\n"), failed(3), printed(2, "unfinished"));
        caller.send(results(1, logs("ended\n"), 1, false, body(false, "b")), printed(0, "slow\n"));

        caller.sequencer.skipTo(3);
        caller.sequencer.step();

        assertThat(caller.seen).containsExactly("0: slow", "1: ended", "2: unfinished", "3: own");
        assertThat(caller.sequencer.step()).isEqualTo(ResultSequencer.Step.TASK);
        assertThat(caller.sequencer.task().index()).isEqualTo(3);
        assertThat(caller.notices).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void shuffledBatchesThatSpillToDiskComeOutAsThePlainLoopWouldGiveThem(int seed) {
        caller = new Caller(options, new BufferLimits(500, 100_000), directory);
        options.logSink = caller::hear;
        List<Integer> firsts =
                new ArrayList<>(IntStream.range(0, 30).map(i -> 2 * i).boxed().toList());
        Collections.shuffle(firsts, new Random(seed));

        for (int first : firsts) {
            caller.take(
                    printed(first, "say"),
                    results(first, logs("s\n", "says\n"), 2, false, body(false, first, first + 1)));
        }

        assertThat(caller.seen)
                .isEqualTo(IntStream.range(0, 60)
                        .boxed()
                        .flatMap(i -> Stream.of(i + ": says", i + "=" + i))
                        .toList());
        assertThat(caller.inbox.bytesInMemory() + caller.inbox.bytesOnDisk()).isZero();
        assertThat(directory).isEmptyDirectory();
    }

    private void start() {
        caller = new Caller(options, BufferLimits.ofLoop(), directory);
    }

    private void startWithSink() {
        start();
        options.logSink = caller::hear;
    }

    /** Also takes the first task, as the step that opens a batch does. */
    private void openBatch(JobEvent batch) {
        caller.send(batch);
        assertThat(caller.sequencer.nextValue()).isFalse();
        caller.sequencer.step();
        assertThat(caller.sequencer.isInBatch()).isTrue();
    }

    /** A value that its own constructor refuses, since it has changed after it was made. */
    private static Object brittle() {
        Brittle value = new Brittle(new int[1]);
        value.state()[0] = 1;
        return value;
    }

    private record Brittle(int[] state) {
        Brittle {
            if (state[0] != 0) {
                throw new IllegalArgumentException("cannot be rebuilt");
            }
        }
    }
}
