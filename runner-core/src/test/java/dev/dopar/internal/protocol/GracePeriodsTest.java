package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GracePeriodsTest {
    @Test
    void byDefaultATaskHasHalfASecondAndTheHooksTwo() {
        GracePeriods usual = new GracePeriods(Duration.ofMillis(500), Duration.ofSeconds(2));
        assertThat(GracePeriods.in(List.of("-Xmx1g"))).isEqualTo(usual);
        assertThat(GracePeriods.ofThisWorker()).isEqualTo(usual);
        assertThat(usual.exitMillis()).isGreaterThan(2500);
    }

    @ParameterizedTest
    @ValueSource(strings = {"PT0S", "PT0.001S", "PT23H59M59.999S"})
    void theLastOptionSetsBothPeriods(Duration period) {
        List<String> options = List.of(GracePeriods.option(Duration.ofSeconds(9)), GracePeriods.option(period), "-ea");
        assertThat(GracePeriods.in(options)).isEqualTo(new GracePeriods(period, period));
    }

    @Test
    void aWorkerFindsThePeriodThatItsOptionGave() {
        Duration period = Duration.ofSeconds(7);
        String[] property = GracePeriods.option(period).substring("-D".length()).split("=");
        System.setProperty(property[0], property[1]);
        try {
            assertThat(GracePeriods.ofThisWorker()).isEqualTo(new GracePeriods(period, period));
        } finally {
            System.clearProperty(property[0]);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"PT-0.001S", "PT24H"})
    void aNegativePeriodOrADayIsRefused(Duration period) {
        assertThatThrownBy(() -> GracePeriods.option(period))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("gracePeriod must be from zero to under a day, but was " + period);
    }
}
