import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;

/** A job of about 20 seconds, with failures, a crash and a stall. Open survey.html in a browser while it runs. */
public class Survey {
    /** Prints what failed. */
    public static void main(String[] args) {
        try (Cluster cluster = LocalCluster.start(4)) {
            System.out.println(cluster.foreach(
                            IntStream.range(0, 600)
                                    .mapToObj(i -> "site-" + i + ".csv")
                                    .toList(),
                            Survey::measure)
                    .timeout(Duration.ofSeconds(15))
                    .onLog(entry -> {})
                    .report(Path.of("survey.html"))
                    .failsafe());
        }
    }

    static double measure(String file) throws InterruptedException {
        Random random = new Random(file.hashCode() * 7919L);
        System.out.println("reading " + file);
        Thread.sleep(40 + random.nextInt(120));
        if (file.equals("site-60.csv")) {
            Runtime.getRuntime().halt(3);
        } else if (file.equals("site-150.csv")) {
            waitForLock(file);
        } else if (random.nextInt(40) == 0) {
            throw new IllegalArgumentException("no samples after line " + random.nextInt(900));
        }
        return random.nextGaussian();
    }

    static void waitForLock(String file) throws InterruptedException {
        System.out.println("waiting for " + file + ".lock");
        Thread.sleep(Long.MAX_VALUE);
    }
}
