import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sums ten squares on worker processes. Their log lines come back in input order. */
public class Squares {
    private static final Logger log = LoggerFactory.getLogger(Squares.class);

    /** Prints 385. */
    public static void main(String[] args) {
        try (Cluster cluster = LocalCluster.start()) {
            long sum = cluster.foreach(IntStream.rangeClosed(1, 10), i -> {
                        log.info("Working on piece {}", i);
                        return (long) i * i;
                    })
                    .combine(0L, Long::sum);
            System.out.println(sum);
        }
    }
}
