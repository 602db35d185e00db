import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import dev.dopar.spark.SparkCluster;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;

/** Estimates pi: on Spark under spark-submit, and otherwise on this machine. The seed makes the answer the same. */
public class Pi {
    private static final int TASKS = 200;
    private static final int DARTS = 100_000;

    /** Prints the estimate. */
    public static void main(String[] args) {
        boolean submitted = System.getProperty("spark.master") != null;
        try (JavaSparkContext context = submitted ? new JavaSparkContext() : null;
                Cluster cluster = submitted ? SparkCluster.of(context) : LocalCluster.start()) {
            long hits = cluster.foreach(IntStream.range(0, TASKS), i -> throwDarts())
                    .seed(42)
                    .reduce(0L, Long::sum);
            System.out.println("pi is about " + 4.0 * hits / TASKS / DARTS);
        }
    }

    static long throwDarts() {
        RandomGenerator random = TaskContext.current().random();
        long hits = 0;
        for (int i = 0; i < DARTS; i++) {
            double x = random.nextDouble();
            double y = random.nextDouble();
            hits += x * x + y * y <= 1 ? 1 : 0;
        }
        return hits;
    }
}
