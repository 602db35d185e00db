package com.example;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.util.List;
import org.slf4j.LoggerFactory;

/** A job that needs a class, a static field and a logger of the application's. */
public final class App {
    record Square(int value) {}

    private static int power = 1;

    private App() {}

    /** Prints the sum. */
    public static void main(String[] args) {
        System.out.println("sum of squares: " + sumOfSquares());
    }

    static int sumOfSquares() {
        power = 2;
        try (Cluster cluster = LocalCluster.start(2)) {
            return cluster.foreach(List.of(1, 2, 3), i -> {
                        LoggerFactory.getLogger(App.class).info("piece {}", i);
                        return new Square((int) Math.pow(i, power));
                    })
                    .combine(0, (sum, square) -> sum + square.value());
        }
    }
}
