package dev.dopar.internal.task;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SeededRandomTest {
    /** From an independent implementation of the documented algorithm. Users rely on these numbers. */
    @Test
    void theStreamIsFixed() {
        RandomGenerator random = new SeededRandom(42, 7);
        assertThat(random.nextLong()).isEqualTo(7695576641292431857L);
        assertThat(random.nextDouble()).isEqualTo(0.46867452973874546);
        assertThat(random.nextInt(1000)).isEqualTo(444);
        assertThat(random.nextGaussian()).isCloseTo(-0.11537493876417963, within(1e-15));
    }

    @Test
    void drawsFillTheirRangesEvenly() {
        RandomGenerator random = new SeededRandom(1, 0);
        int[] counts = new int[6];
        random.ints(60_000, -3, 3).forEach(i -> counts[i + 3]++);
        assertThat(IntStream.of(counts)).allMatch(count -> Math.abs(count - 10_000) < 400);
        assertThat(DoubleStream.generate(random::nextExponential)
                        .limit(50_000)
                        .average()
                        .orElseThrow())
                .isCloseTo(1, within(0.02));
    }
}
