package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.util.stream.IntStream;

/** Starts two workers, sums ten squares and stops. */
final class DoparCold {
    private DoparCold() {}

    public static void main(String[] args) {
        try (Cluster cluster = LocalCluster.start(2)) {
            System.out.println(cluster.foreach(IntStream.rangeClosed(1, 10), i -> (long) i * i)
                    .combine(0L, Long::sum));
        }
    }
}
