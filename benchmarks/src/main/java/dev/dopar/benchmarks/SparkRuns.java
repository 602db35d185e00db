package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** 2,000 tasks of 10 ms on two warm executors: through dopar, and as a plain Spark job of eight partitions. */
final class SparkRuns {
    private static final int TASKS = 2000;

    private SparkRuns() {}

    public static void main(String[] args) throws Exception {
        SparkConf conf = new SparkConf()
                .setMaster("local-cluster[2,1,1024]")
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
    }
}
