package dev.dopar.onspark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.contract.Backends;
import dev.dopar.spark.SparkCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The executors have neither dopar nor the tests' classes on their class path: both must travel. */
class SparkContractIT extends Backends.WithProcesses {
    private JavaSparkContext context;

    @TempDir
    Path temp;

    @Override
    protected Cluster open() throws IOException {
        if (context == null) {
            Path resources = Path.of("target", "executor-resources").toAbsolutePath();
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
    void aChunksOutputHasALimitAndItsLargeResultArrives() {
        List<String> warnings = new ArrayList<>();
        List<byte[]> results = cluster.foreach(List.of(0), i -> {
                    IntStream.range(0, 7000).forEach(line -> System.out.println("x".repeat(10_000)));
                    return new byte[3_000_000];
                })
                .onLog(entry -> {
                    if (entry.logger().equals("dev.dopar")) {
                        warnings.add(entry.message());
                    }
                })
                .toList();
        assertThat(results.get(0)).hasSize(3_000_000);
        assertThat(warnings).singleElement().asString().contains("Output is left out from task 0");
    }
}
