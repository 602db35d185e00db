package dev.dopar.internal.job.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProgressSnapshotTest {
    @ParameterizedTest
    @CsvSource({
        "50, 0, 100, 10, 5, PT10S",
        "50, 40, 100, 10, 1, PT50S",
        "40, 40, 100, 10, 0,",
        "50, 0, 100, 0, 0,",
        "50, 0, -1, 10, 5,",
        "100, 100, 100, 10, 0, PT0S",
        "0, 0, 0, 0, 0, PT0S"
    })
    void theRateAndTheTimeLeftCountOnlyTasksThatRan(
            long done, long restored, long total, long seconds, double rate, Duration left) {
        ProgressSnapshot progress = new ProgressSnapshot(done, 0, restored, total, Duration.ofSeconds(seconds));

        assertThat(progress.rate()).isEqualTo(rate);
        assertThat(progress.remaining()).isEqualTo(Optional.ofNullable(left));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0     | 0 | 100   | 0/100 (0%), 0.0/s
            30    | 2 | 100   | 30/100 (30%), 2 failed, 3.0/s, 24 s left
            999   | 0 | 1000  | 999/1,000 (99%), 99.9/s, 1 s left
            1000  | 0 | 1000  | 1,000/1,000 (100%), 100/s, took 10 s
            25000 | 0 | -1    | 25,000 done, 2,500/s
            0     | 0 | 0     | 0/0 (100%), 0.0/s, took 10 s
            """)
    void theLineSaysWhatIsKnown(long done, long failed, long total, String line) {
        assertThat(new ProgressSnapshot(done, failed, 0, total, Duration.ofSeconds(10)).line())
                .isEqualTo(line);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "50, 12", "99, 23", "100, 24", "200, 24"})
    void theBarIsFullOnlyWhenAllIsDone(long done, int filled) {
        ProgressSnapshot progress = new ProgressSnapshot(done, 0, 0, 100, Duration.ofSeconds(10));

        assertThat(progress.bar())
                .isEqualTo("[" + "#".repeat(filled) + "-".repeat(24 - filled) + "] " + progress.line());
    }

    @Test
    void withoutATotalThereIsNoBar() {
        assertThat(new ProgressSnapshot(5, 0, 0, -1, Duration.ofSeconds(10)).bar())
                .isEqualTo("5 done, 0.5/s");
    }
}
