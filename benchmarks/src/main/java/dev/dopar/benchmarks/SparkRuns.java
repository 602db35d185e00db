package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.TaskContext;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** dopar on two warm executors: beside plain Spark jobs with a slot each, or on sleeping tasks with 16 slots each. */
final class SparkRuns {
    private static final int TASKS = 2000;
    private static final int SLOTS = 32;
    private static final int SLEEP_MILLIS = 500;
    private static final int SLEEPS = 40 * SLOTS;
    private static final int CHUNKS = 10_000;

    private SparkRuns() {}

    public static void main(String[] args) throws Exception {
        boolean wide = args[0].equals("wide");
        SparkConf conf = new SparkConf()
                .setMaster("local-cluster[2," + (wide ? SLOTS / 2 : 1) + ",1024]")
                .setAppName("benchmark")
                .setJars(new String[] {"benchmarks/target/benchmarks.jar"})
                .set("spark.driver.host", "127.0.0.1")
                .set("spark.driver.bindAddress", "127.0.0.1")
                .set("spark.ui.enabled", "false")
                .set("spark.master.rest.enabled", "false")
                .set("spark.log.level", "WARN");
        // By name, since this module is built against the library and run on dopar-spark.jar.
        Method open = Class.forName("dev.dopar.spark.SparkCluster").getMethod("of", JavaSparkContext.class);
        try (JavaSparkContext context = new JavaSparkContext(conf);
                Cluster cluster = (Cluster) open.invoke(null, context)) {
            if (wide) {
                sleep(cluster);
            } else {
                burn(context, cluster);
                chunks(context, cluster);
            }
        }
    }

    private static void burn(JavaSparkContext context, Cluster cluster) throws Exception {
        List<Long> inputs = LongStream.range(0, TASKS).boxed().toList();
        Work.report(
                "spark.floor",
                Work.sumSeconds(
                        1,
                        1,
                        TASKS,
                        () -> context.parallelize(inputs, 8)
                                .map(i -> Work.burn(i, 10))
                                .reduce(Long::sum)));
        Work.report(
                "spark.dopar",
                Work.sumSeconds(
                        1,
                        1,
                        TASKS,
                        () -> cluster.foreach(inputs, i -> Work.burn(i, 10)).reduce(0L, Long::sum)));
    }

    /** The processor time of all the driver's Java threads, for each of many chunks that do nothing. */
    private static void chunks(JavaSparkContext context, Cluster cluster) throws Exception {
        Work.report(
                "chunk.dopar",
                micros(
                        CHUNKS,
                        () -> cluster.foreach(LongStream.range(0, CHUNKS), i -> i)
                                .chunkSize(1)
                                .reduce(0L, Long::sum)));
        List<Long> few = LongStream.range(0, CHUNKS / 40).boxed().toList();
        Work.report(
                "chunk.floor",
                micros(few.size(), () -> context.parallelize(few, few.size()).reduce(Long::sum)));
    }

    private static double micros(int count, Work.Timed<Long> job) throws Exception {
        Work.sumSeconds(0, 1, count, job);
        long before = DoparRuns.threadNanos();
        Work.sumSeconds(0, 1, count, job);
        return (double) (DoparRuns.threadNanos() - before) / count / 1e3;
    }

    private static void sleep(Cluster cluster) throws Exception {
        Task<Integer, Integer> nap = i -> {
            Thread.sleep(SLEEP_MILLIS);
            return TaskContext.current().slot();
        };
        // Until every slot has its worker.
        Set<Integer> slots = new HashSet<>();
        while (slots.size() < SLOTS) {
            slots.addAll(cluster.foreach(IntStream.range(0, 8 * SLOTS), nap).toList());
        }
        Work.report("wide.floor", (double) SLEEPS * SLEEP_MILLIS / SLOTS / 1e3);
        Work.report(
                "wide.dopar",
                Work.seconds(
                        0,
                        1,
                        () -> cluster.foreach(IntStream.range(0, SLEEPS), nap).toList(),
                        results -> Work.check(results.size(), SLEEPS)));
    }
}
