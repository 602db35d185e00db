package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FreezeDetectorTest {
    private final FreezeDetector detector = new FreezeDetector(new FakeHandle(null, FakeHandle.NO_PROCESS, false));

    @ParameterizedTest
    @ValueSource(ints = {10, 250, 20_000})
    void aWorkerIsFrozenAfterTwentySecondsOfTicksWithoutABeat(int tickMillis) {
        detector.isFrozen(1, tickMillis);
        assertThat(IntStream.range(0, 20_000 / tickMillis).filter(tick -> detector.isFrozen(1, tickMillis)))
                .isEmpty();
        assertThat(detector.isFrozen(1, 1)).isTrue();
    }

    @Test
    void aWorkerThatNeverBeatsIsFrozenToo() {
        assertThat(detector.isFrozen(0, 20_001)).isTrue();
    }

    @Test
    void oneBeatStartsTheCountAgain() {
        assertThat(detector.isFrozen(0, 20_000)).isFalse();
        assertThat(detector.isFrozen(1, 20_000)).isFalse();
        assertThat(detector.isFrozen(1, 20_000)).isFalse();
        assertThat(detector.isFrozen(1, 1)).isTrue();
    }

    @Test
    void aDebuggedWorkerIsNeverFrozen() {
        assertThat(new FreezeDetector(new FakeHandle(null, FakeHandle.NO_PROCESS, true)).isFrozen(0, 3_600_000))
                .isFalse();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aWorkerThatUsesTheProcessorIsNotFrozen() {
        FreezeDetector ofThisJvm =
                new FreezeDetector(new FakeHandle(null, ProcessHandle.current().pid(), false));
        assertThat(ofThisJvm.isFrozen(0, 20_001)).isFalse();
        long before = processorMillis();
        while (processorMillis() < before + 60) {
            Thread.onSpinWait();
        }
        assertThat(ofThisJvm.isFrozen(0, 20_001)).isFalse();
    }

    private static long processorMillis() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis();
    }
}
