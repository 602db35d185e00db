package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Job;
import dev.dopar.TaskContext;
import dev.dopar.support.Await;
import dev.dopar.support.Page;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

abstract class ReportContract extends Contract {
    ReportContract(Backends backend) {
        super(backend);
    }

    private Page page() {
        return new Page(temp.resolve("report.html"));
    }

    @Test
    void aFinishedJobLeavesOneFileWithItsRowsCausesAndShipment() {
        int[] table = {10, 20, 30};
        assertThat(cluster.foreach(List.of("0", "2", "</script>"), text -> {
                            System.out.println("saw " + text);
                            return table[Integer.parseInt(text)];
                        })
                        .skipErrors()
                        .onLog(entries::add)
                        .report(page().file())
                        .toList())
                .containsExactly(10, 30);
        assertThat(page().data())
                .contains(
                        "'state':'finished'",
                        "'ok':2",
                        "'failed':1",
                        "['`2`'],'30','','saw 2'",
                        "task 2 (input `\\u003c/script>`)",
                        "at java.base/java.lang.Integer.parseInt",
                        "table",
                        "Skipped 1 failed task");
        assertThat(temp.toFile().list()).containsExactly("report.html");
    }

    @Test
    void aJobThatEndsEarlySaysWhy() {
        Job<Integer, Integer> job =
                cluster.foreach(upTo(100_000), i -> 6 / (i - 3)).report(page().file());
        assertThat(failureOf(job::toList).index()).isEqualTo(3);
        assertThat(page().data()).contains("'state':'stopped'", "Task 3 (input 3) threw");
        try (Stream<Integer> results =
                cluster.foreach(Stream.iterate(0, i -> i + 1), i -> i).report(page().file()).stream()) {
            assertThat(results.findFirst()).contains(0);
        }
        assertThat(page().data()).contains("took no more results");
        assertThatThrownBy(() ->
                        cluster.foreach(upTo(3), i -> i).report(page().file()).combine(1, (sum, i) -> sum / (2 - i)))
                .isInstanceOf(ArithmeticException.class);
        assertThat(page().data()).contains("Combining the results threw");
    }

    record Unspeakable(int n) {
        @Override
        public String toString() {
            throw new AssertionError();
        }
    }

    @Test
    void aBrokenToStringFailsNoJobAndRetriesShowTheirCause() {
        assertThat(cluster.foreach(
                                List.of(new Unspeakable(1)),
                                input -> input.n() / (TaskContext.current().attempt() - 1))
                        .retries(1)
                        .report(page().file())
                        .toList())
                .containsExactly(1);
        assertThat(page().data()).contains("toString() threw", "'causes':[]", "by zero");
    }

    @Test
    void aMergingJobIsCountedAndOverheadIsNamed() {
        assertThat(cluster.foreach(upTo(1000), i -> i).report(page().file()).reduce(0, Integer::sum))
                .isEqualTo(499_500);
        assertThat(page().data())
                .contains("'ok':1000", "'state':'finished'")
                .containsAnyOf("Overhead outweighed the work", "Workers waited longer");
    }

    @Test
    void aRunningJobShowsItsFailuresAndItsSlowTask() {
        Path gate = temp.resolve("gate");
        CompletableFuture<?> job = CompletableFuture.supplyAsync(() -> cluster.foreach(upTo(40), i -> {
                    if (i == 39) {
                        System.out.println("at the gate");
                        Await.file(gate);
                    }
                    return 1 / (i - 7);
                })
                .chunkSize(1)
                .onLog(entry -> {})
                .report(page().file())
                .failsafe());
        try {
            page().await(
                            "'state':'running'",
                            "'ok':38",
                            "by zero",
                            "task 39 (input 39)",
                            "'state':'slow'",
                            "Await.file",
                            "'output':'at the gate'",
                            "'memory':'");
        } finally {
            Await.touch(gate);
            job.join();
        }
        assertThat(page().data()).contains("'ok':39", "'workers':[]", "Await.file");
    }
}
