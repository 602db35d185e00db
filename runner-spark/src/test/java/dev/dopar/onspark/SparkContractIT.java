package dev.dopar.onspark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Report;
import dev.dopar.contract.Backends;
import dev.dopar.spark.SparkCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Checkout;
import dev.dopar.support.Launched;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The executors have neither dopar nor the tests' classes on their class path: both must travel. */
@Tag("slow")
class SparkContractIT extends Backends.WithProcesses {
    private JavaSparkContext context;

    @TempDir
    Path temp;

    @Override
    protected Cluster open() throws IOException {
        if (context == null) {
            Path resources = Checkout.built("executor-resources");
            Files.writeString(
                    Files.createDirectories(resources.resolve("dev/dopar/contract"))
                            .resolve("resource.txt"),
                    "found\n");
            String libraries = Arrays.stream(
                            System.getProperty("java.class.path").split(File.pathSeparator))
                    .filter(entry -> entry.matches(".*(assertj|junit|opentest4j)[^/]*\\.jar"))
                    .collect(Collectors.joining(File.pathSeparator, resources + File.pathSeparator, ""));
            context = new JavaSparkContext(Loopback.conf(Loopback.MASTER)
                    .set("spark.executor.extraClassPath", libraries)
                    .set("spark.rpc.message.maxSize", "2")
                    .set("spark.driver.maxResultSize", "2m")
                    .set("spark.dopar.worker.jvmOptions", "-Xmx200m"));
            awaitExecutors();
        }
        return SparkCluster.of(context);
    }

    private void awaitExecutors() {
        Await.until(
                "two executors are up",
                () -> context.sc().getExecutorMemoryStatus().size() == 3);
    }

    @Override
    protected boolean limitsRates() {
        return false;
    }

    @Override
    protected void afterClose() {
        context.stop();
    }

    @Override
    protected void setDebug(String logger, boolean on) {
        Configurator.setLevel(logger, on ? org.apache.logging.log4j.Level.DEBUG : org.apache.logging.log4j.Level.INFO);
    }

    @Test
    void killingAnExecutorMidJobChangesNeitherTheResultNorTheOutput() throws Exception {
        Path executor = temp.resolve("executor");
        List<String> lines = new ArrayList<>();
        Job<Integer, Long> job = cluster.foreach(IntStream.range(0, 500), i -> {
                    System.out.println(i);
                    if (i == 250 && !Files.exists(executor)) {
                        Await.write(
                                executor,
                                ProcessHandle.current().parent().orElseThrow().pid());
                        Await.forEver();
                    }
                    return (long) i;
                })
                .onLog(entry -> lines.add(entry.message()));
        CompletableFuture<Long> sum = CompletableFuture.supplyAsync(() -> job.reduce(0L, Long::sum));
        long victim = Await.number(executor);
        assertThat(ProcessHandle.current().children().map(ProcessHandle::pid)).contains(victim);
        Launched.signal("KILL", victim);
        assertThat(sum.get()).isEqualTo(124_750);
        assertThat(lines)
                .isEqualTo(IntStream.range(0, 500).mapToObj(String::valueOf).toList());
        awaitExecutors();
    }

    @Test
    void closingEndsTheWorkersAndLeavesTheContextWithReadableJobs() throws IOException {
        List<String> descriptions = new CopyOnWriteArrayList<>();
        context.sc().addSparkListener(new SparkListener() {
            @Override
            public void onJobStart(SparkListenerJobStart start) {
                descriptions.add(start.properties().getProperty("spark.job.description", ""));
            }
        });
        List<Long> workers;
        try (Cluster own = open()) {
            workers = own.foreach(IntStream.range(0, 20), i -> Await.pid()).toList();
        }
        assertThat(workers).noneMatch(Await::isRunning);
        assertThat(context.parallelize(List.of(1, 2)).count()).isEqualTo(2);
        Await.until(
                "Spark has the description",
                () -> descriptions.stream()
                        .anyMatch(text -> text.matches("dopar: SparkContractIT.java:\\d+, tasks 0 to \\d+")));
    }

    @Test
    void inputsAndResultsPassSparksOwnLimitsAndOneThatIsTooLargeCostsOneTask() {
        Report<byte[], byte[]> report = cluster.foreach(
                        Stream.of(1, 9_000_000, 600_000_000, 2).map(byte[]::new), bytes -> bytes)
                .failsafe();
        assertThat(report.values()).extracting(bytes -> bytes.length).containsExactly(1, 9_000_000, 2);
        assertThat(report.outcomes().get(2).error()).hasMessageContaining("spark.executor.memory");
    }

    @Test
    void outputAndProgressArriveWhileAChunkRuns() {
        Path heard = temp.resolve("heard");
        Path counted = temp.resolve("counted");
        assertThat(cluster.foreach(List.of(0, 1), i -> {
                            if (i == 1) {
                                System.out.println("waiting");
                                Await.file(heard);
                                Await.file(counted);
                            }
                            return i;
                        })
                        .chunkSize(2)
                        .onLog(entry -> Await.touch(heard))
                        .onProgress(progress -> {
                            if (progress.done() == 1) {
                                Await.touch(counted);
                            }
                        })
                        .toList())
                .containsExactly(0, 1);
    }

    @Test
    void theCallersGroupTagsAndPoolApplyAndCancellingTheGroupEndsTheJob() throws Exception {
        List<Properties> jobs = new CopyOnWriteArrayList<>();
        context.sc().addSparkListener(new SparkListener() {
            @Override
            public void onJobStart(SparkListenerJobStart start) {
                jobs.add(start.properties());
            }
        });
        Path started = temp.resolve("started");
        FutureTask<Object> job = new FutureTask<>(() -> {
            context.setJobGroup("nightly", "mine");
            context.addJobTag("blue");
            context.setLocalProperty("spark.scheduler.pool", "slow");
            return cluster.foreach(List.of(0), i -> {
                        Await.touch(started);
                        return Await.forEver();
                    })
                    .toList();
        });
        new Thread(job).start();
        Await.file(started);
        context.cancelJobGroup("nightly");
        assertThatThrownBy(job::get).hasMessageContainingAll("Spark has ended the job", "nightly");
        Await.until(
                "Spark has the job",
                () -> jobs.stream()
                        .anyMatch(known -> "blue".equals(known.get("spark.job.tags"))
                                && "slow".equals(known.get("spark.scheduler.pool"))));
        assertThat(cluster.submit(() -> 1).join()).isEqualTo(1);
    }
}
