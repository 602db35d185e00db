import dev.dopar.Cluster;
import dev.dopar.Report;
import dev.dopar.local.LocalCluster;
import java.time.Duration;
import java.util.stream.IntStream;

/** Of a hundred tasks one throws, one hangs and one halts its JVM. The other 97 give their results. */
public class Failsafe {
    /** Prints the report. */
    public static void main(String[] args) {
        try (Cluster cluster = LocalCluster.start()) {
            Report<Integer, Integer> report = cluster.foreach(IntStream.range(0, 100), Failsafe::risky)
                    .timeout(Duration.ofSeconds(2))
                    .failsafe();
            System.out.println(report);
        }
    }

    static int risky(int i) {
        while (i == 20) {
            Thread.onSpinWait();
        }
        if (i == 37) {
            Runtime.getRuntime().halt(3);
        }
        return 1000 / (i - 50);
    }
}
