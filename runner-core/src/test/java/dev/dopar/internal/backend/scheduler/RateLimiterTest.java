package dev.dopar.internal.backend.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.protocol.AttemptPolicy;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RateLimiterTest {
    private final RateLimiter twoIn100 = new RateLimiter(new AttemptPolicy.Rate(2, 100));

    @Test
    void withoutALimitNothingWaits() {
        RateLimiter any = new RateLimiter(AttemptPolicy.Rate.ANY);
        any.count(5);
        any.reserve();
        assertThat(any.nanosToWait(0)).isZero();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -50, Long.MIN_VALUE, Long.MAX_VALUE - 50})
    void aStartTakesUpRoomForExactlyOneSpanWhereverTheClockBegins(long origin) {
        twoIn100.count(origin);
        assertThat(twoIn100.nanosToWait(origin)).isZero();
        twoIn100.count(origin + 30);
        assertThat(twoIn100.nanosToWait(origin + 30)).isEqualTo(70);
        assertThat(twoIn100.nanosToWait(origin + 99)).isEqualTo(1);
        assertThat(twoIn100.nanosToWait(origin + 100)).isZero();
    }

    @Test
    void theEarliestStartMakesRoomFirstInWhateverOrderTheyWereCounted() {
        twoIn100.count(500);
        twoIn100.count(10);
        assertThat(twoIn100.nanosToWait(20)).isEqualTo(90);
        assertThat(twoIn100.nanosToWait(110)).isZero();
    }

    @Test
    void aReservationTakesUpRoomUntilItIsReleasedHoweverLate() {
        twoIn100.reserve();
        twoIn100.count(0);
        assertThat(twoIn100.nanosToWait(40)).isEqualTo(60);
        assertThat(twoIn100.nanosToWait(100)).isZero();
        twoIn100.reserve();
        assertThat(twoIn100.nanosToWait(1_000_000)).isEqualTo(100);
        twoIn100.release();
        assertThat(twoIn100.nanosToWait(1_000_000)).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 10})
    void noSpanHoldsMoreStartsThanAllowedAndNoWaitIsLongerThanNeeded(int limit) {
        RateLimiter limiter = new RateLimiter(new AttemptPolicy.Rate(limit, 100));
        Random random = new Random(limit);
        long[] starts = new long[300];
        long now = 0;
        for (int i = 0; i < starts.length; i++) {
            now += random.nextInt(200 / limit);
            starts[i] = now + limiter.nanosToWait(now);
            assertThat(starts[i]).isEqualTo(i < limit ? now : Math.max(now, starts[i - limit] + 100));
            now = starts[i];
            assertThat(limiter.nanosToWait(now)).isZero();
            limiter.count(now);
        }
    }
}
