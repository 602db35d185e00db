package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Report;
import dev.dopar.TaskContext;
import dev.dopar.support.Await;
import dev.dopar.support.Plugin;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

abstract class CheckpointContract extends Contract {
    record Row(String name, Set<String> tags) {}

    CheckpointContract(Backends backend) {
        super(backend);
    }

    private Job<String, Row> job(String inputs, String suffix) {
        Path broken = temp.resolve("broken");
        entries.clear();
        return cluster.foreach(List.of(inputs.split("")), name -> {
                    System.out.println(name);
                    if (name.equals("!") && Files.exists(broken)) {
                        throw new IOException("broken");
                    }
                    return new Row(name + suffix, Set.of(name));
                })
                .onLog(entries::add)
                .checkpoint(temp.resolve("journal"));
    }

    @Test
    void inputsAreMatchedByContentAndNeverByPosition() {
        job("abcd", "").toList();
        assertThat(job("dxaabC", "").toList()).extracting(Row::name).containsExactly("d", "x", "a", "a", "b", "C");
        assertThat(messages()).containsExactly("x", "a", "C");
    }

    @Test
    void onlyWhatFailedRunsAgain() throws IOException {
        Await.touch(temp.resolve("broken"));
        assertThat(job("a!b!c!", "").failsafe().failures()).hasSize(3);
        Files.delete(temp.resolve("broken"));
        Report<String, Row> report = job("a!b!c!", "").failsafe();
        assertThat(messages()).containsExactly("!", "!", "!");
        assertThat(report.values()).hasSize(6);
        assertThat(report.outcomes().get(2).logs())
                .extracting(LogEntry::message)
                .containsExactly("b");
    }

    @Test
    void aChangedCaptureIsRefusedUnlessAccepted() {
        job("a", "1").toList();
        assertThatThrownBy(() -> job("ab", "2").toList())
                .hasMessageContainingAll("the values that it captures", "acceptChangedTask()");
        assertThat(job("ab", "2").acceptChangedTask().toList())
                .extracting(Row::name)
                .containsExactly("a1", "b2");
        assertThat(job("ab", "2").toList()).extracting(Row::name).containsExactly("a1", "b2");
    }

    @Test
    void changedCodeIsRefusedButAnUnrelatedEditIsNot() throws Exception {
        String task =
                " public static Task<Integer, Object> task() { return i -> helper(i); } static int helper(int i) { return i + ";
        Path journal = temp.resolve("journal");
        List<Job<Integer, Object>> jobs = new ArrayList<>();
        for (String members : List.of(
                task + "1; }", "\n\n static Runnable other() { return () -> {}; }" + task + "1; }", task + "2; }")) {
            jobs.add(cluster.foreach(upTo(2), Plugin.load(Plugin.compile(temp.resolve("v" + jobs.size()), members)))
                    .checkpoint(journal));
        }
        assertThat(jobs.get(0).toList()).isEqualTo(jobs.get(1).toList());
        assertThatThrownBy(jobs.get(2)::toList).hasMessageContaining("written: its code.");
    }

    @Test
    void aSeededJobResumesToTheResultOfAnUnbrokenRun() {
        Job<String, Long> job = cluster.foreach(
                        Collections.nCopies(40, "same"),
                        s -> TaskContext.current().random().nextLong())
                .seed(5);
        try (Stream<Long> some = job.checkpoint(temp.resolve("journal")).unordered().stream()) {
            assertThat(some.limit(10)).hasSize(10);
        }
        assertThat(job.checkpoint(temp.resolve("journal")).toList()).isEqualTo(job.toList());
    }

    static final class Settings implements Serializable {
        private static final long serialVersionUID = 1;
        final transient Object loadedAt = System.nanoTime();
        transient int factor;

        Settings(int factor) {
            this.factor = factor;
        }
    }

    @Test
    void aTransientFieldCountsOnlyIfTheTaskReadsIt() {
        assertThat(scaled(new Settings(2))).containsExactly(0, 2);
        assertThat(scaled(new Settings(2))).containsExactly(0, 2);
        assertThatThrownBy(() -> scaled(new Settings(3))).hasMessageContaining("the values that it captures");
    }

    private List<Integer> scaled(Settings settings) {
        return cluster.foreach(upTo(2), i -> i * settings.factor)
                .checkpoint(temp.resolve("journal"))
                .toList();
    }
}
