package dev.dopar.internal.job.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class InputWindowTest {
    private final InputWindow window = new InputWindow(null);

    @Test
    void anInputIsFoundByItsIndexInAnyOrder() {
        window.addRunning(span(0, "a", null), 10);
        window.addRestored(span(2, "c"), 10);
        window.addRunning(span(3, "d", "e"), 10);

        assertThat(LongStream.of(4, 0, 1, 2, 3, 2).mapToObj(window::inputAt))
                .containsExactly("e", "a", null, "c", "d", "c");
    }

    @Test
    void aSpanRunsUntilItsLastTaskHasEnded() {
        window.addRunning(span(0, "a", "b", "c"), 10);

        window.ended(1, 2);
        assertThat(window.running()).isOne();
        window.ended(0, 1);
        assertThat(window.running()).isZero();
        assertThat(window.inputAt(2)).isEqualTo("c");
    }

    @Test
    void aSpanCountsInFullUntilItsLastResultHasBeenUsed() {
        window.addRunning(span(0, "a"), 10);
        window.addRunning(span(1, "b", "c", "d"), 30);

        window.used(2, 2);
        assertThat(window)
                .returns(2, InputWindow::spans)
                .returns(4L, InputWindow::tasks)
                .returns(40L, InputWindow::inputBytes);
        window.used(1, 1);
        assertThat(window)
                .returns(1, InputWindow::spans)
                .returns(1L, InputWindow::tasks)
                .returns(10L, InputWindow::inputBytes);
        assertThat(window.inputAt(0)).isEqualTo("a");
    }

    @Test
    void aRestoredTaskNeverRunsAndHasABudgetOfItsOwn() {
        window.addRunning(span(0, "a"), 10);
        window.addRestored(span(1, "b"), 500);
        assertThat(window)
                .returns(1, InputWindow::running)
                .returns(10L, InputWindow::inputBytes)
                .returns(500L, InputWindow::restoredBytes);

        window.used(1, 1);
        assertThat(window).returns(10L, InputWindow::inputBytes).returns(0L, InputWindow::restoredBytes);
    }

    @Test
    void aTaskThatWaitsForRetriesStopsRunningOnce() {
        window.addRunning(span(0, "a", "b"), 10);

        window.delayed(0);
        window.delayed(0);
        assertThat(window.running()).isOne();
        window.ended(1, 1);
        assertThat(window.running()).isZero();

        window.ended(0, 1);
        assertThat(window.running()).isZero();
    }

    @Test
    void aRetriedTaskThatEndsEarlyLeavesItsNeighbourRunning() {
        window.addRunning(span(0, "a", "b"), 10);

        window.delayed(0);
        window.ended(0, 1);

        assertThat(window.running()).isOne();
    }

    private static InputWindow.Span span(long first, Object... inputs) {
        InputWindow.Span span = new InputWindow.Span(first);
        Collections.addAll(span.inputs, inputs);
        return span;
    }
}
