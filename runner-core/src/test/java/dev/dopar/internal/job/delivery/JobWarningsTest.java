package dev.dopar.internal.job.delivery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.logging.LogbackProbe;
import dev.dopar.internal.logging.TaskOutputLine;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class JobWarningsTest {
    @AutoClose
    private final LogbackProbe probe = new LogbackProbe("dev.dopar");

    private final JobOptions options = new JobOptions();

    @Test
    void ofWarningsWithOneKeyTheFirstIsLogged() {
        JobWarnings warnings = new JobWarnings(options, null);

        warnings.warn("stdin", "Task 1 read System.in.");
        warnings.warn("stdin", "Task 2 read System.in.");
        Stream.of("a", "b", "a").forEach(warnings);

        assertThat(probe.lines()).containsExactly("WARN Task 1 read System.in.", "WARN a", "WARN b");
    }

    @Test
    void eachRunOfAJobWarnsAnew() {
        new JobWarnings(options, null).accept("a");
        new JobWarnings(options, null).accept("a");

        assertThat(probe.lines()).containsExactly("WARN a", "WARN a");
    }

    @Test
    void aSinkGetsTheWarningInPlaceOfTheLogger() {
        List<TaskOutputLine> lines = new ArrayList<>();
        options.logSink = lines::add;

        new JobWarnings(options, null).accept("a");

        assertThat(lines)
                .extracting(TaskOutputLine::task, line -> line.logged().summary())
                .containsExactly(tuple(TaskOutputLine.NO_TASK, "WARN  dev.dopar - a"));
        assertThat(probe.lines()).isEmpty();
    }
}
