package dev.dopar.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.report.CallingThreadClock.Activity;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimeBreakdownTest {
    private static final long MICRO = 1000;

    private final TimeBreakdown time = new TimeBreakdown();

    @Test
    void theWorkersTimeIsSharedAmongStartingSendingRunningAndWaiting() {
        time.preparingNanos = 5 * MICRO;
        time.loadingNanos = 7 * MICRO;
        time.taskNanos = 100 * MICRO;
        time.busyNanos = 120 * MICRO;

        assertThat(time.describe(100 * MICRO, 2, 10, 30 * MICRO))
                .isEqualTo(Map.of("shares", List.of(17L, 20L, 130L, 33L), "advice", ""));
    }

    @Test
    void theSharesNeverExceedTheTimeThatThereWas() {
        time.loadingNanos = 500 * MICRO;
        time.taskNanos = 150 * MICRO;
        time.busyNanos = 900 * MICRO;

        assertThat(time.describe(100 * MICRO, 2, 10, 0)).containsEntry("shares", List.of(50L, 0L, 150L, 0L));
        assertThat(time.describe(0, 0, 0, 0)).containsEntry("shares", List.of(0L, 0L, 0L, 0L));
    }

    @ParameterizedTest
    @CsvSource({
        "50, 0, 50, 4, false, ^$",
        "51, 0, 49, 4, false, Overhead outweighed the work. Most of it was the start.*",
        "10, 60, 30, 4, false, 'Overhead .* ran for 7.5 \u00b5s, and sending .* took 15.0 \u00b5s.*'",
        "0, 0, 50, 4, false, ^$",
        "0, 0, 49, 3, false, Workers waited .* fewer tasks than workers.*",
        "0, 0, 49, 4, false, Workers waited .* If a few tasks took most of the time.*",
        "0, 0, 49, 4, true, ^$"
    })
    void thereIsAdviceOnlyIfLittleOfTheTimeWasWork(
            long starting, long sending, long running, long tasks, boolean paced, String advice) {
        time.loadingNanos = starting * MICRO;
        time.taskNanos = running * MICRO;
        time.busyNanos = (running + sending) * MICRO;
        time.isPaced = paced;

        assertThat((String) time.describe(25 * MICRO, 4, tasks, 0).get("advice"))
                .matches(advice);
    }

    @ParameterizedTest
    @CsvSource({
        "READING_INPUT, The input came slowly",
        "TAKING_RESULTS, Results were taken slowly",
        "SENDING, Overhead outweighed the work"
    })
    void idleWorkersAreBlamedOnWhatTheProgramDidForOverHalfOfTheTime(Activity doing, String advice) {
        while (time.callingThread.nanos(doing) == 0) {
            time.callingThread.switchTo(doing);
        }
        long spent = time.callingThread.nanos(doing);

        assertThat((String) time.describe(2 * spent - 1, 2, 10, 0).get("advice"))
                .contains(advice);
        assertThat((String) time.describe(2 * spent, 2, 10, 0).get("advice")).doesNotContain(advice);
    }
}
