package dev.dopar.internal.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DurationHistogramTest {
    private final DurationHistogram histogram = new DurationHistogram();

    @ParameterizedTest
    @CsvSource({
        "-5, 0",
        "0, 0",
        "1778, 0",
        "1779, 1",
        "9999, 3",
        "10000, 4",
        "1000000000, 24",
        "9223372036854775807, 51"
    })
    void thereAreFourBinsToEachPowerOfTenFromAMicrosecond(long nanos, int bin) {
        histogram.add(nanos, 3, false);
        histogram.add(nanos, 2, true);

        assertThat(histogram.describe()).extracting(bins -> bins[bin]).containsExactly(3L, 2L);
        assertThat(histogram.successes()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource({"90, 1e6", "89, 1e9"})
    void theUsualTimeCoversNineInTenSuccessesAndNoFailures(int quick, double expected) {
        histogram.add(900_000, quick, false);
        histogram.add(900_000_000, 100 - quick, false);
        histogram.add(90_000_000_000L, 1000, true);

        assertThat(histogram.percentile90Nanos()).isCloseTo(expected, within(1.0));
    }

    @Test
    void aDescriptionDoesNotChangeLater() {
        List<long[]> described = histogram.describe();

        histogram.add(1, 1, false);

        assertThat(described.get(0)).containsOnly(0);
    }
}
