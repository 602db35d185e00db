package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.turbo.MarkerFilter;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LoggerSettingsTest {
    private static final String NAME = "probe.settings";
    private static final String KEY = LoggerSettings.key(Via.SLF4J, NAME);

    @AutoClose
    private final LogbackProbe probe = new LogbackProbe(NAME);

    private final LoggerSettings settings = new LoggerSettings();

    @ParameterizedTest
    @ValueSource(ints = {Integer.MIN_VALUE, -(1 << 29) + 1, -400, -1, 0, 20, (1 << 29) - 1, Integer.MAX_VALUE})
    void aSettingKeepsItsLevelAndWhetherThePlaceIsWanted(int level) {
        for (boolean place : new boolean[] {false, true}) {
            int setting = LoggerSettings.setting(level, place);
            assertThat(LoggerSettings.thresholdIn(setting)).isEqualTo(level);
            assertThat(LoggerSettings.wantsCaller(setting)).isEqualTo(place);
        }
    }

    @Test
    void aLevelTooLargeToStoreMeansAllOrNothing() {
        assertThat(LoggerSettings.thresholdIn(LoggerSettings.setting(1 << 29, true)))
                .isEqualTo(Integer.MAX_VALUE);
        assertThat(LoggerSettings.thresholdIn(LoggerSettings.setting(-(1 << 29), true)))
                .isEqualTo(Integer.MIN_VALUE);
    }

    @ParameterizedTest
    @CsvSource({
        "SLF4J, a.b, 3",
        "SLF4J, a.b.c.D, 3",
        "SLF4J, a.bc, 2",
        "SLF4J, ab, 1",
        "SLF4J, .a, 1",
        "SLF4J, '', 1",
        "JUL, a.b, 0"
    })
    void aLoggerInheritsFromItsNearestConfiguredAncestorInTheSameApi(Via api, String logger, int expected) {
        Map<String, Integer> configured = Map.of(
                LoggerSettings.key(Via.SLF4J, ""),
                1,
                LoggerSettings.key(Via.SLF4J, "a"),
                2,
                LoggerSettings.key(Via.SLF4J, "a.b"),
                3);

        assertThat(LoggerSettings.inherited(configured, LoggerSettings.key(api, logger)))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"TRACE, 0", "DEBUG, 10", "INFO, 20", "WARN, 30", "ERROR, 40", "OFF, 41"})
    void aWorkerIsToldTheProgramsLevel(String level, int expected) {
        probe.logger.setLevel(Level.toLevel(level));

        assertThat(LoggerSettings.thresholdIn(settings.ask(KEY))).isEqualTo(expected);
    }

    @Test
    void aSnapshotIsTheSameObjectUntilALevelChanges() {
        assertThat(settings.snapshot()).isEmpty();
        settings.ask(KEY);
        Map<String, Integer> before = settings.snapshot();
        settings.ask(KEY);
        assertThat(settings.snapshot()).isSameAs(before);

        probe.logger.setLevel(Level.ERROR);

        assertThat(LoggerSettings.thresholdIn(settings.snapshot().get(KEY))).isEqualTo(40);
        assertThat(LoggerSettings.thresholdIn(before.get(KEY))).isEqualTo(20);
    }

    @Test
    void loggersPastTwoThousandAreAnsweredButNotRemembered() {
        for (int i = 0; i < 2000; i++) {
            settings.ask(LoggerSettings.key(Via.JUL, NAME + i));
        }

        assertThat(LoggerSettings.thresholdIn(settings.ask(KEY))).isEqualTo(20);
        assertThat(settings.snapshot().keySet()).hasSize(2000).doesNotContain(KEY);
    }

    @Test
    void workersThatCannotAskGetEveryRootAndConfiguredLogger() {
        probe.logger.setLevel(Level.ERROR);

        Map<String, Integer> all = LoggerSettings.ofAllConfigured();

        assertThat(all)
                .containsKeys(Stream.of(Via.SLF4J, Via.JUL, Via.LOG4J2, Via.LOG4J1)
                        .map(api -> LoggerSettings.key(api, ""))
                        .toArray(String[]::new));
        assertThat(LoggerSettings.thresholdIn(LoggerSettings.inherited(all, KEY + ".Child")))
                .isEqualTo(40);
    }

    @ParameterizedTest
    @CsvSource({"ACCEPT, NEUTRAL, true", "DENY, ACCEPT, true", "DENY, NEUTRAL, false"})
    void everyLevelIsEnabledUnderAFilterThatCanAccept(String onMatch, String onMismatch, boolean all) {
        MarkerFilter filter = new MarkerFilter();
        filter.setMarker("AUDIT");
        filter.setOnMatch(onMatch);
        filter.setOnMismatch(onMismatch);
        filter.start();
        probe.logger.getLoggerContext().addTurboFilter(filter);
        try {
            assertThat(LoggerSettings.thresholdIn(settings.ask(KEY))).isEqualTo(all ? Integer.MIN_VALUE : 20);
        } finally {
            probe.logger.getLoggerContext().getTurboFilterList().remove(filter);
        }
    }
}
