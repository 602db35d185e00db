package dev.dopar.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimelineTest {
    private static final long STEP = 250_000;

    private final Timeline timeline = new Timeline();

    @Test
    void aLaneShowsHowManyNinthsOfEachStepWereBusyAndWhereAttemptsFailed() {
        timeline.busy(0, STEP / 2, 2 * STEP + 1, false);
        timeline.busy(2, STEP, 2 * STEP + 1, true);
        timeline.busy(2, 0, STEP / 2, false);
        timeline.busy(2, 0, STEP - 1, false);

        assertThat(timeline.describe(3 * STEP)).containsEntry("lanes", List.of("5910", "0000", "9xx0"));
    }

    @Test
    void tasksAreSpreadEvenlyOverTheirTime() {
        timeline.ended(STEP / 2, 2 * STEP + STEP / 2, 8);
        timeline.ended(3 * STEP, 3 * STEP, 5);

        assertThat((long[]) timeline.describe(3 * STEP).get("ended")).containsExactly(2, 4, 2, 5);
    }

    @Test
    void stepsDoubleInLengthAfter512AndKeepWhatTheyHeld() {
        timeline.busy(0, 0, STEP, false);
        timeline.busy(0, 3 * STEP, 3 * STEP + 1, true);
        assertThat(timeline.describe(512 * STEP - 1)).containsEntry("step", 250L);

        assertThat(timeline.describe(512 * STEP))
                .containsEntry("step", 500L)
                .containsEntry("lanes", List.of("5x" + "0".repeat(255)));
    }

    @Test
    void noTaskIsLostHoweverLongTheJobRuns() {
        Random random = new Random(1);
        long now = 0;
        for (int i = 0; i < 1000; i++) {
            long from = now;
            now += random.nextLong(1 + now / 20 + STEP) % 10_000_000_000L;
            timeline.ended(from, now, 7);
        }

        long[] ended = (long[]) timeline.describe(now).get("ended");
        assertThat(ended).hasSizeBetween(257, 512);
        assertThat(LongStream.of(ended).sum()).isEqualTo(7000);
    }

    @ParameterizedTest
    @CsvSource({"255, 9", "256, 0"})
    void thereAreAtMost256Lanes(int slot, String lastLane) {
        timeline.busy(slot, 0, STEP - 1, false);

        List<?> lanes = (List<?>) timeline.describe(0).get("lanes");
        assertThat(lanes).hasSize(256).last().isEqualTo(lastLane);
    }
}
