import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.local.LocalCluster;
import java.util.List;

/** The three ways in which a value reaches a task: as a capture, as a static field and as an export. */
public class Travels {
    static final Key<String> UNIT = Key.of("unit");
    static int factor = 1;

    /** Prints what the job sends, then its results. */
    public static void main(String[] args) {
        double[] weights = new double[100_000];
        weights[1] = 0.5;
        factor = 3;

        try (Cluster cluster = LocalCluster.start()) {
            cluster.env().put(UNIT, "kg");
            Job<Integer, String> job = cluster.foreach(List.of(0, 1), i -> weights[i] * factor + " " + UNIT.get());
            System.out.println(job.explain());
            System.out.println(job.toList());
        }
    }
}
