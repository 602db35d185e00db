package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.Report;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import dev.dopar.support.Await;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

abstract class FailuresContract extends Contract {
    private static final Logger LOG = LoggerFactory.getLogger("contract.failures");

    FailuresContract(Backends backend) {
        super(backend);
    }

    private static int parse(String text) {
        LOG.info("parsing {}", text);
        if (text.isEmpty()) {
            LOG.warn("empty");
            return 0;
        }
        return Integer.parseInt(text);
    }

    @Test
    void theFirstFailureCarriesTheIndexTheInputAndTheWorkersStack() {
        TaskException error = failureOf(() -> cluster.foreach(List.of("1", "b.csv"), FailuresContract::parse)
                .onLog(entries::add)
                .toList());
        assertThat(List.of(error.index(), error.input(), error.kind()))
                .containsExactly(1L, "b.csv", TaskException.Kind.THREW);
        assertThat(error).hasMessageStartingWith("Task 1 (input \"b.csv\") threw java.lang.NumberFormatException");
        assertThat(error.getCause()).isInstanceOf(NumberFormatException.class);
        assertThat(error.getCause().getStackTrace())
                .extracting(StackTraceElement::getMethodName)
                .contains("parse");
    }

    @Test
    void skipErrorsDropsFailuresAndSaysHowMany() {
        assertThat(cluster.foreach(upTo(10), i -> 10 / (i % 5))
                        .skipErrors()
                        .onLog(entries::add)
                        .reduce(0, Integer::sum))
                .isEqualTo(40);
        assertThat(warnings()).singleElement().asString().startsWith("Skipped 2 failed tasks. The first: Task 0");
    }

    @Test
    void failsafeGivesEveryOutcomeAndGroupsFailures() {
        Report<String, Integer> report = cluster.foreach(List.of("1", "x", "", "y"), FailuresContract::parse)
                .onLog(entries::add)
                .failsafe();
        assertThat(report.values()).containsExactly(1, 0);
        assertThat(report.failures()).extracting(Outcome::input).containsExactly("x", "y");
        assertThat(report.outcomes().get(1).logs())
                .extracting(LogEntry::message)
                .containsExactly("parsing x");
        assertThat(report.outcomes().get(2).warnings())
                .extracting(LogEntry::message)
                .containsExactly("empty");
        assertThat(report.outcomes())
                .allMatch(
                        outcome -> outcome.attempts() == 1 && outcome.elapsed().toNanos() > 0);
        assertThat(report.toString())
                .contains(
                        "4 tasks: 2 succeeded, 2 failed",
                        "2 x java.lang.NumberFormatException",
                        "task 3 (input \"y\")");
    }

    @Test
    void retriesAllowThatManyMoreAttempts() {
        Report<Integer, Integer> report = cluster.foreach(upTo(4), i -> {
                    System.out.println("try");
                    return 1 / (TaskContext.current().attempt() > i ? 1 : 0);
                })
                .retries(2)
                .onLog(entries::add)
                .failsafe();
        assertThat(report.outcomes()).extracting(Outcome::attempts).containsExactly(1, 2, 3, 3);
        assertThat(report.failures()).extracting(Outcome::index).containsExactly(3L);
        assertThat(report.outcomes().get(2).logs())
                .extracting(LogEntry::attempt)
                .containsExactly(1, 2, 3);
    }

    record Result(Object owner) {}

    @Test
    void anInputOrResultThatCannotTravelFailsThatTaskAlone() {
        Report<Object, Result> report = cluster.foreach(
                        List.<Object>of(0, 1, new Thread(), 3), i -> new Result(i.equals(1) ? new Thread() : i))
                .chunkSize(4)
                .failsafe();
        assertThat(report.values()).containsExactly(new Result(0), new Result(3));
        assertThat(report.failures())
                .extracting(failure -> failure.error().kind())
                .containsOnly(TaskException.Kind.NOT_SHIPPABLE);
        assertThat(report.failures().get(0).error())
                .hasMessageContainingAll("its result cannot be sent", "owner (java.lang.Thread)");
        assertThat(report.failures().get(1).error()).hasMessageContaining("its input cannot be sent");
    }

    static final class Tangled extends Exception {
        final Thread thread = new Thread();
        final int code = 7;

        Tangled() {
            super("tangled");
            initCause(new IllegalStateException("loop", this));
            addSuppressed(new IOException("also"));
        }
    }

    @Test
    void anExceptionWithAnUnshippableFieldAndACycleOfCausesArrives() {
        Throwable cause = failureOf(() -> once(i -> {
                    throw new Tangled();
                }))
                .getCause();
        assertThat(cause).isInstanceOf(Tangled.class).hasMessage("tangled");
        assertThat(cause.getCause().getCause()).isSameAs(cause);
        assertThat(cause.getSuppressed()).extracting(Throwable::getMessage).containsExactly("also");
        assertThat(cause.getStackTrace()[0].getFileName()).isEqualTo("FailuresContract.java");
    }

    @Test
    void aNullPointerKeepsItsHelpfulMessage() {
        assertThat(failureOf(() -> once(i -> System.getProperty("absent").length()))
                        .getCause())
                .hasMessageContaining("String.length()");
    }

    @Test
    void aTimeoutShowsWhereTheTaskWasStuck() {
        Report<Integer, Integer> report = cluster.foreach(upTo(3), i -> i == 1 ? Await.forEver() : i)
                .timeout(Duration.ofSeconds(1))
                .failsafe();
        assertThat(report.values()).containsExactly(0, 2);
        TaskException error = report.failures().get(0).error();
        assertThat(error.kind()).isEqualTo(TaskException.Kind.TIMED_OUT);
        assertThat(error).hasMessageContainingAll("timed out after 1 s", "Await.forEver");
    }

    /** The same on every back end, since each runs this test. */
    @Test
    void aSeedFixesEachIndexWhateverTheChunksAndRetries() {
        Job<Integer, Long> job = cluster.foreach(upTo(200), i -> {
                    long draw = TaskContext.current().random().nextLong();
                    return draw / (i == 7 && TaskContext.current().attempt() == 1 ? 0 : 1);
                })
                .retries(1);
        List<Long> draws = job.seed(42).toList();
        assertThat(draws).doesNotHaveDuplicates().element(7).isEqualTo(7695576641292431857L);
        assertThat(job.seed(42).chunkSize(33).toList()).isEqualTo(draws);
        assertThat(job.seed(43).toList()).doesNotContainAnyElementsOf(draws);
        assertThat(job.toList()).isNotEqualTo(job.toList());
    }
}
