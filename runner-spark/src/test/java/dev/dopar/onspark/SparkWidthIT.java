package dev.dopar.onspark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.spark.SparkCluster;
import dev.dopar.support.Await;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Real executors that come, go and run tasks twice. */
@ExtendWith(LeakCheck.class)
@Tag("slow")
class SparkWidthIT {
    @TempDir
    Path temp;

    private static JavaSparkContext start(String master, String... settings) {
        SparkConf conf = Loopback.conf(master).set("spark.dopar.worker.jvmOptions", "-Xmx64m -XX:TieredStopAtLevel=1");
        Stream.of(settings).forEach(setting -> conf.set("spark." + setting.split("=")[0], setting.split("=")[1]));
        return new JavaSparkContext(conf);
    }

    /** A job in which each task waits until this many run at once. */
    private static List<Integer> meet(Cluster cluster, int count, Path place) throws IOException {
        Files.createDirectory(place);
        return cluster.foreach(IntStream.range(0, 4 * count), i -> {
                    Await.touch(place.resolve("slot" + TaskContext.current().slot()));
                    Await.until(
                            "all slots run",
                            () -> place.toFile().list((in, name) -> name.startsWith("slot")).length >= count);
                    return TaskContext.current().slot();
                })
                .toList();
    }

    @Test
    void dynamicAllocationGrowsAJobFromNothingAndAgainAfterItsExecutorsHaveLeft() throws Exception {
        try (JavaSparkContext context = start(
                        "local-cluster[2,4,1024]",
                        "task.cpus=2",
                        "executor.cores=4",
                        "dynamicAllocation.enabled=true",
                        "dynamicAllocation.shuffleTracking.enabled=true",
                        "dynamicAllocation.initialExecutors=0",
                        "dynamicAllocation.executorIdleTimeout=2s");
                Cluster cluster = SparkCluster.of(context)) {
            assertThat(meet(cluster, 4, temp.resolve("first"))).containsOnly(0, 1, 2, 3);
            assertThat(cluster.workers()).isEqualTo(4);
            Await.until("the executors have left", () -> cluster.workers() == 1);
            assertThat(meet(cluster, 2, temp.resolve("second"))).hasSize(8);
        }
    }

    @Test
    void underSpeculationAStuckTaskIsRescuedAndNothingCountsOrPrintsTwice() throws IOException {
        Path stuck = temp.resolve("stuck");
        List<String> lines = new ArrayList<>();
        try (Standalone spark = new Standalone(temp);
                JavaSparkContext context = start(
                        spark.url,
                        "speculation=true",
                        "speculation.task.duration.threshold=1s",
                        "speculation.efficiency.enabled=false",
                        "speculation.quantile=0.1");
                Cluster cluster = SparkCluster.of(context)) {
            long sum = cluster.foreach(IntStream.range(0, 20), i -> {
                        System.out.println("begin " + i);
                        if (i == 13 && !Files.exists(stuck)) {
                            Await.touch(stuck);
                            Await.forEver();
                        }
                        System.out.println("end " + i);
                        return (long) i;
                    })
                    .chunkSize(10)
                    .onLog(entry -> lines.add(entry.message()))
                    .reduce(0L, Long::sum);
            assertThat(sum).isEqualTo(190);
        }
        assertThat(lines)
                .isEqualTo(IntStream.range(0, 20)
                        .boxed()
                        .flatMap(i -> Stream.of("begin " + i, "end " + i))
                        .toList());
    }
}
