package dev.dopar.internal.backend.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.StatusFile;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class DeathCauseTest {
    private static final long SLICE = 7;

    private final WorkerState worker = new WorkerState(1);

    @ParameterizedTest
    @CsvSource({
        "LOOP, RUNNING, CRASH, KNOWN_CAUSE",
        "LOOP, PREPARING, JOB, KNOWN_CAUSE",
        "LOOP, FOLDING, SLICE, KNOWN_CAUSE",
        "LOOP, IDLE, SLICE, KNOWN_CAUSE",
        "CALLS, RUNNING, CRASH, KNOWN_CAUSE",
        "CALLS, PREPARING, CRASH, KNOWN_CAUSE",
        "CALLS, IDLE, SLICE, KNOWN_CAUSE",
        "SETUP, RUNNING, SET_UP, SET_UP",
        "SETUP, PREPARING, SET_UP, SET_UP",
        "SETUP, IDLE, NOTHING, KNOWN_CAUSE"
    })
    void aDeathIsPutDownToWhatTheWorkerWasDoingUnlessItWasOrdered(
            JobPlan.Kind kind, StatusFile.Phase phase, DeathCause unordered, DeathCause ordered) {
        give(SLICE, kind);
        assertThat(causeAt(phase, 10)).isEqualTo(unordered);
        worker.leaving = true;
        assertThat(causeAt(phase, 10)).isEqualTo(ordered);
    }

    @ParameterizedTest
    @EnumSource
    void aWorkerThatHoldsNothingBlamesNothing(StatusFile.Phase phase) {
        assertThat(causeAt(phase, 10)).isEqualTo(DeathCause.NOTHING);
    }

    @ParameterizedTest
    @CsvSource({"9, SLICE", "10, CRASH", "19, CRASH", "20, SLICE"})
    void onlyATaskThatHasNotBeenReportedCanHaveCrashed(long index, DeathCause cause) {
        give(SLICE, JobPlan.Kind.LOOP);
        assertThat(causeAt(StatusFile.Phase.RUNNING, index)).isEqualTo(cause);
    }

    @ParameterizedTest
    @CsvSource({"LOOP, JOB", "CALLS, SLICE", "SETUP, NOTHING"})
    void loadingBeforeTheSliceShowsIsPutDownToTheNextInLine(JobPlan.Kind kind, DeathCause cause) {
        give(SLICE + 1, kind);
        assertThat(causeAt(StatusFile.Phase.PREPARING, 10)).isEqualTo(cause);
    }

    @Test
    void theRunningSliceIsBlamedAndNotOneAheadOfIt() {
        give(SLICE - 1, JobPlan.Kind.SETUP);
        give(SLICE, JobPlan.Kind.LOOP);
        assertThat(causeAt(StatusFile.Phase.RUNNING, 10)).isEqualTo(DeathCause.CRASH);
    }

    @ParameterizedTest
    @EnumSource
    void anotherProgramsTaskIsNotOursThoughItsNumbersMatch(JobPlan.Kind kind) {
        give(SLICE, kind);
        assertThat(DeathCause.of(worker, new WorkerStatus(StatusFile.Phase.RUNNING, true, SLICE, 10, 0)))
                .isEqualTo(DeathCause.KNOWN_CAUSE);
    }

    @Test
    void onlyTheTaskThatWasToldToStopHasTimedOut() {
        worker.stopping = give(SLICE, JobPlan.Kind.LOOP);
        worker.stoppingIndex = 12;
        assertThat(causeAt(StatusFile.Phase.RUNNING, 13)).isEqualTo(DeathCause.CRASH);
        worker.leaving = true;
        assertThat(causeAt(StatusFile.Phase.RUNNING, 12)).isEqualTo(DeathCause.TIMEOUT);
        assertThat(causeWhileWaiting()).isEqualTo(DeathCause.TIMEOUT);
        assertThat(causeAt(StatusFile.Phase.RUNNING, 13)).isEqualTo(DeathCause.KNOWN_CAUSE);

        worker.stopping = give(SLICE + 1, JobPlan.Kind.LOOP);
        assertThat(causeAt(StatusFile.Phase.RUNNING, 12)).isEqualTo(DeathCause.KNOWN_CAUSE);
    }

    @ParameterizedTest
    @CsvSource({"0, DISPLACEMENT", "9, DISPLACEMENT", "10, CRASH"})
    void aTaskThatWaitedForItsProgramIsDisplacedTheFirstTenTimes(int earlier, DeathCause cause) {
        give(SLICE, JobPlan.Kind.LOOP).displacements = earlier;
        assertThat(causeWhileWaiting()).isEqualTo(cause);
    }

    /** The slice holds the tasks from 10 to 19. */
    private Slice give(long id, JobPlan.Kind kind) {
        JobState job = new JobState(id, kind, AttemptPolicy.DEFAULT, false, () -> 0);
        Slice slice = new Slice(job, new Chunk(0, 30, Message.NO_BODY, Chunk.Needs.NONE, List.of(), false), 10, 20, 1);
        slice.id = id;
        worker.slices.add(slice);
        return slice;
    }

    private DeathCause causeAt(StatusFile.Phase phase, long index) {
        return DeathCause.of(worker, new WorkerStatus(phase, false, SLICE, index, 0));
    }

    private DeathCause causeWhileWaiting() {
        return DeathCause.of(worker, new WorkerStatus(StatusFile.Phase.RUNNING, false, SLICE, 12, 1));
    }
}
