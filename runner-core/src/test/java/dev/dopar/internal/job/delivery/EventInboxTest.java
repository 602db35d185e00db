package dev.dopar.internal.job.delivery;

import static dev.dopar.internal.job.delivery.Events.failed;
import static dev.dopar.internal.job.delivery.Events.printed;
import static dev.dopar.internal.job.delivery.Events.results;
import static dev.dopar.internal.job.delivery.Events.weighing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.protocol.JobEvent;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventInboxTest {
    private static final long FOR_EVER = TimeUnit.DAYS.toNanos(1);

    @TempDir
    Path directory;

    private FakeBackend backend;
    private EventInbox inbox;

    @BeforeEach
    void open() {
        backend = new FakeBackend(directory);
        inbox = backend.openInbox(new BufferLimits(4000, 0), true);
    }

    @AfterEach
    void close() {
        inbox.close();
    }

    @Test
    void eventsLeaveInTheOrderOfTheirArrivalAndEachIsAnnounced() {
        Semaphore announced = new Semaphore(0);
        inbox.onArrival(announced::release);

        Stream.of(results(2, "c"), printed(0, "a"), results(1, "b")).forEach(inbox);

        assertThat(announced.availablePermits()).isEqualTo(3);
        assertThat(inbox.peek()).isSameAs(inbox.poll()).matches(stored -> stored.index == 2);
        assertThat(indices()).containsExactly(0L, 1L);
        assertThat(inbox.poll()).isNull();
    }

    @Test
    void theJobIsHeldOncePastTheBudgetAndResumedAtThreeQuarters() {
        Stream.of(weighing(0, 999), weighing(1, 3001)).forEach(inbox);
        assertThat(inbox.isPaused()).isFalse();

        Stream.of(weighing(2, 200), weighing(3, 2800)).forEach(inbox);
        assertThat(backend.calls).containsExactly("hold");
        List<SpooledEvent> stored = inbox.takeAll();

        Stream.of(0, 2, 3).map(stored::get).forEach(inbox::release);
        assertThat(inbox.bytesInMemory()).isEqualTo(3001);
        assertThat(inbox.isPaused()).isTrue();

        inbox.accept(weighing(4, 3000));
        inbox.release(stored.get(1));
        assertThat(backend.calls).containsExactly("hold", "resume");
        assertThat(inbox.isPaused()).isFalse();
    }

    @Test
    void withADiskTheJobIsHeldOnlyWhenThatIsFull() {
        inbox = backend.openInbox(new BufferLimits(1000, 10_000), false);

        Stream.of(weighing(0, 1000), weighing(1, 9000)).forEach(inbox);
        assertThat(inbox.isPaused()).isFalse();
        inbox.accept(weighing(2, 2000));

        assertThat(inbox.bytesOnDisk()).isGreaterThan(10_000);
        assertThat(backend.calls).containsExactly("hold");
    }

    @Test
    void theTaskThatTheCallerWaitsForGoesOnUntilItHasSentSomething() {
        inbox.waitsFor(0);
        inbox.accept(weighing(1, 5000));
        inbox.waitsFor(0);
        assertThat(backend.calls).containsExactly("hold");

        inbox.poll();
        inbox.waitsFor(0);
        inbox.waitsFor(0);
        assertThat(backend.calls).containsExactly("hold", "hold but for 0");

        inbox.accept(printed(0, "a"));
        assertThat(backend.calls).containsExactly("hold", "hold but for 0", "hold");
    }

    @Test
    void aFailureStopsLaterTasksAndDropsWhatTheyStillSend() throws IOException {
        assertThat(inbox.earliestFailure()).isEqualTo(Long.MAX_VALUE);

        Stream.of(
                        failed(5),
                        printed(6, "late"),
                        failed(7),
                        printed(5, "own"),
                        results(4, "a"),
                        failed(2),
                        new JobEvent.Warned(0, "k", "t"))
                .forEach(inbox);
        inbox.accept(Events.inFile(results(3, "b"), directory.resolve("result")));

        assertThat(backend.calls).containsExactly("abandon from 6", "abandon from 3");
        assertThat(inbox.earliestFailure()).isEqualTo(2);
        assertThat(indices()).containsExactly(5L, 5L, 4L, 2L, -1L);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void anAttemptThatWillBeRetriedStopsNothing() {
        inbox.accept(new JobEvent.Retried(failed(0)));

        assertThat(inbox.earliestFailure()).isEqualTo(Long.MAX_VALUE);
        assertThat(backend.calls).isEmpty();
    }

    @Test
    void aJobThatGoesOnAfterFailuresKeepsEverything() {
        inbox = backend.openInbox(new BufferLimits(4000, 0), false);

        Stream.of(failed(0), results(1, "a")).forEach(inbox);

        assertThat(indices()).containsExactly(0L, 1L);
        assertThat(backend.calls).isEmpty();
    }

    @Test
    void aReportSeesEveryEventAndIsAloneInSeeingTheWorkersState() {
        List<JobEvent> seen = new ArrayList<>();
        inbox.showTo(seen::add);
        List<JobEvent> events = List.of(
                new JobEvent.Joined(0, 1, 0, 0),
                new JobEvent.Running(0, 1, 0, 0, false, 0, 0, ""),
                failed(0),
                results(1, "dropped"));

        events.forEach(inbox);

        assertThat(seen).isEqualTo(events);
        assertThat(indices()).containsExactly(0L);
    }

    @Test
    void aResultIsRecordedBeforeTheCallerSeesIt() throws InterruptedException {
        Semaphore mayRecord = new Semaphore(0);
        CompletableFuture<JobEvent> recording = new CompletableFuture<>();
        inbox.recordWith(event -> {
            recording.complete(event);
            mayRecord.acquireUninterruptibly();
        });
        JobEvent event = results(0, "a");

        inbox.accept(event);
        assertThat(recording.join()).isSameAs(event);
        assertThat(inbox.peek()).isNull();

        mayRecord.release();
        awaitArrival();
        assertThat(inbox.load(inbox.poll())).isSameAs(event);
    }

    @Test
    void resultsAfterAFailureAreStillRecorded() {
        List<JobEvent> recorded = new CopyOnWriteArrayList<>();
        inbox.recordWith(recorded::add);
        List<JobEvent> events = List.of(failed(0), results(1, "a"));

        events.forEach(inbox);
        inbox.finishRecording();
        inbox.accept(results(2, "too late"));

        assertThat(recorded).isEqualTo(events);
    }

    @Test
    void theCallerGetsTheFirstErrorOfRecordingInPlaceOfResults() throws InterruptedException {
        inbox.recordWith(event -> {
            throw new IllegalStateException("full at " + ((JobEvent.Results) event).first());
        });

        Stream.of(results(0, "a"), results(1, "b")).forEach(inbox);
        inbox.finishRecording();
        inbox.await(FOR_EVER);

        assertThatThrownBy(inbox::poll).hasMessage("full at 0");
    }

    @Test
    void runningOutOfMemoryWhileRecordingSaysWhatToDo() {
        inbox.recordWith(event -> {
            throw new OutOfMemoryError("Java heap space");
        });

        inbox.accept(results(0, "a"));
        inbox.finishRecording();

        assertThatThrownBy(inbox::peek)
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("Give the program more memory")
                .hasCauseInstanceOf(OutOfMemoryError.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWaitingCallerIsWokenByAnArrivalOrByClosing(boolean closes) throws Exception {
        FutureTask<Boolean> woken = new FutureTask<>(() -> {
            inbox.await(FOR_EVER);
            return inbox.peek() != null;
        });
        Thread caller = new Thread(woken);
        caller.start();
        while (caller.getState() != Thread.State.TIMED_WAITING && caller.isAlive()) {
            Thread.yield();
        }

        if (closes) {
            inbox.close();
        } else {
            inbox.accept(results(0, "a"));
        }

        assertThat(woken.get(30, TimeUnit.SECONDS)).isEqualTo(!closes);
    }

    @Test
    void aClosedInboxKeepsNothingAndCancelsItsReader() throws IOException {
        inbox.accept(Events.inFile(results(0, "a"), directory.resolve("early")));
        SpooledEvent stored = inbox.peek();

        inbox.close();
        inbox.accept(Events.inFile(results(1, "b"), directory.resolve("late")));

        assertThat(inbox.poll()).isNull();
        assertThat(directory).isEmptyDirectory();
        assertThatThrownBy(() -> inbox.load(stored)).isInstanceOf(CancellationException.class);
    }

    @Test
    void aFileThatWasEmptiedIsReportedAsSuch() throws IOException {
        inbox = backend.openInbox(new BufferLimits(1000, 10_000), false);
        Stream.of(weighing(0, 1000), weighing(1, 1000)).forEach(inbox);

        Files.write(directory.toFile().listFiles()[0].toPath(), new byte[0]);

        SpooledEvent onDisk = inbox.takeAll().get(1);
        assertThatThrownBy(() -> inbox.load(onDisk))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageStartingWith("Cannot read the job's held-back output");
    }

    private void awaitArrival() throws InterruptedException {
        while (inbox.peek() == null) {
            inbox.await(FOR_EVER);
        }
    }

    private List<Long> indices() {
        return inbox.takeAll().stream().map(stored -> stored.index).toList();
    }
}
