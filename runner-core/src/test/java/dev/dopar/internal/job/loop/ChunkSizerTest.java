package dev.dopar.internal.job.loop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.backend.ChunkingHints;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunkSizerTest {
    /** Chunks of 2 ms however long the job has run, so that no size depends on the clock. */
    private static final ChunkingHints HINTS =
            new ChunkingHints(4, 16, 2_000_000, 2_000_000, 64, 256, 8192, 1024, 262_144);

    private final TaskDurationCache.Estimate last = new TaskDurationCache.Estimate();
    private final ChunkSizer sizer = new ChunkSizer(HINTS, 0, -1, last);

    @Test
    void theFirstChunkIsOneTask() {
        assertThat(sizer.next(HINTS, 1_000_000)).isOne();
        assertThat(sizer.isGuessing()).isTrue();

        sizer.measure(1, 1000, 0);
        assertThat(sizer.isGuessing()).isFalse();
        assertThat(sizer.isFixed()).isFalse();
    }

    @Test
    void aFixedSizeIgnoresMeasurementsButNotABackEndThatGoesOneByOne() {
        ChunkSizer fixed = new ChunkSizer(HINTS, 50, 100, last);
        assertThat(fixed.isGuessing()).isFalse();
        fixed.measure(50, 9_000_000_000L, 1 << 30);

        assertThat(fixed.isFixed()).isTrue();
        assertThat(fixed.next(HINTS, 3)).isEqualTo(50);
        assertThat(new ChunkSizer(ChunkingHints.ONE_BY_ONE, 50, 100, last).next(ChunkingHints.ONE_BY_ONE, 100))
                .isOne();
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "two milliseconds of work, 1000, 9990, 0, -1, 200",
        "never less than a task, 1000, 5000000, 0, -1, 1",
        "64 times what was measured, 2, 10, 0, -1, 128",
        "the most tasks in a chunk, 1000, 0, 0, -1, 8192",
        "the likely size of the results, 1000, 10, 10000, -1, 26",
        "an end that is far off, 1000, 9990, 0, 800, 200",
        "a worker's share of the rest, 1000, 9990, 0, 796, 199",
        "a quarter of a chunk at the very end, 1000, 9990, 0, 4, 50"
    })
    void aChunkIsAsLargeAsItsTightestBoundAllows(
            String bound, int tasks, long nanosEach, long bytesEach, long remaining, int expected) {
        sizer.measure(tasks, tasks * nanosEach, tasks * bytesEach);

        assertThat(sizer.next(HINTS, remaining)).isEqualTo(expected);
    }

    @Test
    void theSizeFollowsTasksThatGetSlower() {
        sizer.measure(100, 100 * 9990, 0);
        sizer.measure(100, 100 * 99_900, 0);
        assertThat(sizer.next(HINTS, -1)).isStrictlyBetween(20, 200);

        IntStream.range(0, 10).forEach(i -> sizer.measure(100, 100 * 99_900, 0));
        assertThat(sizer.next(HINTS, -1)).isEqualTo(20);
    }

    @Test
    void chunksGrowToTheLongestAsTheJobGoesOn() {
        ChunkingHints growing = new ChunkingHints(4, 16, 10_000, 100_000, 64, 256, 8192, 1024, 262_144);
        sizer.measure(1000, 999_000, 0);

        int size = sizer.next(growing, -1);
        while (size < 100 && !Thread.currentThread().isInterrupted()) {
            assertThat(size).isGreaterThanOrEqualTo(10);
            size = sizer.next(growing, -1);
        }

        assertThat(size).isEqualTo(100);
    }

    @ParameterizedTest
    @CsvSource({
        "1000, 10, 3",
        "1000, 1024, 256",
        "1000, 1025, 1",
        "39999, 400, 100",
        "40000, 400, 1",
        "1000, -1, 1",
        "1000, 0, 1",
        "0, 10, 1"
    })
    void aJobThatWasSmallTheLastTimeIsJustDividedAmongTheWorkers(long nanosEach, long size, int expected) {
        sizer.measure(1, nanosEach, 0);

        assertThat(new ChunkSizer(HINTS, 0, size, last).next(HINTS, size)).isEqualTo(expected);
    }
}
