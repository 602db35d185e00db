package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Page;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
class ControlsTest {
    @TempDir
    Path temp;

    @Test
    void aWorkerRunsOtherTasksDuringRetriesDelays() {
        try (Cluster cluster = LocalCluster.start(1);
                Stream<Integer> results = cluster
                        .foreach(IntStream.range(0, 101), i -> 100 / (i / 100))
                        .retries(1, Duration.ofHours(1))
                        .unordered()
                        .stream()) {
            assertThat(results.findFirst()).contains(100);
        }
    }

    @Test
    void aReplacementKeepsItsSlotAndItsLane() {
        Page page = new Page(temp.resolve("r.html"));
        try (Cluster cluster =
                LocalCluster.builder().workers(2).maxTasksPerWorker(1).start()) {
            assertThat(cluster.foreach(
                                    IntStream.range(0, 6),
                                    i -> TaskContext.current().slot())
                            .report(page.file())
                            .toList())
                    .containsOnly(0, 1);
        }
        assertThat(page.data()).containsPattern("'lanes':\\['\\d+','\\d+']");
    }

    @Test
    void aStoppedTaskAndItsChildHaveTheGracePeriod() {
        Path done = temp.resolve("done");
        Path ready = temp.resolve("ready");
        try (Cluster cluster = LocalCluster.builder()
                .workers(1)
                .gracePeriod(Duration.ofSeconds(40))
                .start()) {
            long worker = cluster.submit(Await::pid).join();
            CompletableFuture<?> call = cluster.submit(() -> {
                new ProcessBuilder(
                                "sh",
                                "-c",
                                "trap 'sleep 1; touch $0; exit' TERM; touch $1; while :; do sleep 0.05; done 2> /dev/null",
                                done.toString(),
                                ready.toString())
                        .start();
                return Await.forEver();
            });
            Await.file(ready);
            call.cancel(true);
            assertThat(cluster.submit(Await::pid).join()).isEqualTo(worker);
            assertThat(done).exists();
        }
    }

    @Test
    @Tag("slow")
    void aHookHasTheGracePeriodAndIsReportedIfItIsCutOff() throws Exception {
        assertThat(Launched.java(Hooked.class, temp.resolve("done"), 30_000)
                        .expect(0)
                        .out())
                .doesNotContain("cut off");
        assertThat(temp.resolve("done")).exists();
        Console hasty = Launched.java(Hooked.class, temp.resolve("cut"), 200).expect(0);
        assertThat(hasty.out() + hasty.err()).contains("hook was cut off after 200 ms", "Hooked.flush", "gracePeriod");
        assertThat(temp.resolve("cut")).doesNotExist();
    }

    static class Hooked {
        public static void main(String[] args) {
            Path file = Path.of(args[0]);
            try (Cluster cluster = LocalCluster.builder()
                    .workers(1)
                    .gracePeriod(Duration.ofMillis(Long.parseLong(args[1])))
                    .start()) {
                cluster.everywhere(() -> {
                    Runtime.getRuntime().addShutdownHook(new Thread(() -> flush(file)));
                    return null;
                });
            }
        }

        /** Longer than a hook has by default. */
        static void flush(Path file) {
            new CompletableFuture<>()
                    .completeOnTimeout("", 3500, TimeUnit.MILLISECONDS)
                    .join();
            Await.touch(file);
        }
    }

    @Test
    void aTaskHasItsGracePeriodWhenItsProgramIsKilled() throws Exception {
        try (Launched program = Launched.java(Tidy.class, temp)) {
            long worker = Await.number(temp.resolve("pid"));
            program.process.destroyForcibly();
            Await.exit(worker);
        }
        assertThat(temp.resolve("tidied")).exists();
    }

    static class Tidy {
        public static void main(String[] args) {
            Path directory = Path.of(args[0]);
            LocalCluster.builder()
                    .workers(1)
                    .gracePeriod(Duration.ofSeconds(40))
                    .start()
                    .submit(() -> {
                        try {
                            Await.write(directory.resolve("pid"), Await.pid());
                            return Await.forEver();
                        } finally {
                            directory.resolve("tidied").toFile().createNewFile();
                        }
                    })
                    .join();
        }
    }
}
