package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class AttemptPolicyTest {
    @ParameterizedTest
    @EnumSource
    void byDefaultOnlyACrashIsTriedOnceMore(TaskFailure.Kind kind) {
        assertThat(AttemptPolicy.DEFAULT.retries(kind, 1)).isEqualTo(kind == TaskFailure.Kind.CRASHED);
        assertThat(AttemptPolicy.DEFAULT.retries(kind, 2)).isFalse();
        assertThat(AttemptPolicy.DEFAULT.delayAfter(1)).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void retriesReplaceThatWithSoManyMoreAttemptsAfterAnyFailure(TaskFailure.Kind kind) {
        AttemptPolicy three = AttemptPolicy.DEFAULT.withRetries(3, 0);
        assertThat(IntStream.rangeClosed(1, 5).filter(attempt -> three.retries(kind, attempt)))
                .containsExactly(1, 2, 3);
        assertThat(AttemptPolicy.DEFAULT.withRetries(0, 0).retries(kind, 1)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "PT2S, 1, PT2S",
        "PT2S, 2, PT4S",
        "PT2S, 3, PT8S",
        "PT2S, 9, PT512S",
        "PT2S, 10, PT10M",
        "PT2S, 65, PT10M",
        "PT2S, 2147483647, PT10M",
        "PT0S, 2147483647, PT0S",
        "PT1H, 1, PT1H",
        "PT1H, 2, PT1H"
    })
    void theDelayDoublesUpToTenMinutesButIsNeverUnderTheFirst(Duration first, int attempt, Duration delay) {
        assertThat(AttemptPolicy.DEFAULT.withRetries(1, first.toNanos()).delayAfter(attempt))
                .isEqualTo(delay.toNanos());
    }

    @Test
    void eachSettingKeepsTheOthers() {
        AttemptPolicy.Rate rate = new AttemptPolicy.Rate(4, 5);
        AttemptPolicy policy = new AttemptPolicy(1, 2, 3, rate);
        assertThat(policy.withRetries(6, 7)).isEqualTo(new AttemptPolicy(6, 7, 3, rate));
        assertThat(policy.withTimeout(8)).isEqualTo(new AttemptPolicy(1, 2, 8, rate));
        assertThat(policy.withRate(AttemptPolicy.Rate.ANY))
                .isEqualTo(new AttemptPolicy(1, 2, 3, AttemptPolicy.Rate.ANY));
    }

    @Test
    void theRateIsLimitedOnlyIfAskedFor() {
        assertThat(AttemptPolicy.DEFAULT.limitsRate()).isFalse();
        assertThat(AttemptPolicy.DEFAULT.withRate(new AttemptPolicy.Rate(1, 1)).limitsRate())
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "PT0.000000001S, PT0.000000001S",
        "P36499D, P36499D",
        "P36500D, P36500D",
        "P36501D, P36500D",
        "PT9223372036854775807S, P36500D"
    })
    void aTimeOfOverACenturyCountsAsThat(Duration given, Duration counted) {
        assertThat(AttemptPolicy.nanosOf("timeout", given)).isEqualTo(counted.toNanos());
    }

    @ParameterizedTest
    @ValueSource(strings = {"PT0S", "PT-0.000000001S"})
    void aTimeMustBeAboveZero(Duration time) {
        assertThatThrownBy(() -> AttemptPolicy.nanosOf("timeout", time))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("timeout must be above zero, but was " + time);
    }

    @Test
    void aMissingTimeIsNamed() {
        assertThatThrownBy(() -> AttemptPolicy.nanosOf("per", null))
                .isInstanceOf(NullPointerException.class)
                .hasMessage("per");
    }
}
