package com.example;

import com.example.closed.Hidden;
import dev.dopar.Cluster;
import dev.dopar.ShippingException;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.IntUnaryOperator;
import org.slf4j.LoggerFactory;

/** A job that needs its module's provider, resource, record, lambda and static field. */
public final class App {
    private static int power = 1;

    /** A service. */
    public interface Greeting {
        /** Gives a word. */
        String word();
    }

    /** Its provider. */
    public static final class Hello implements Greeting {
        @Override
        public String word() {
            return "hello";
        }
    }

    record Line(String word, String name, int number) {}

    private App() {}

    /** Prints the result, and what is said of the closed package. */
    public static void main(String[] args) {
        power = 2;
        Hidden.factor(3);
        Hidden hidden = new Hidden();
        IntUnaryOperator raise = i -> (int) Math.pow(i, power);
        try (Cluster cluster = LocalCluster.start(2)) {
            run(cluster, i -> {
                LoggerFactory.getLogger("shop").info("row {}", i);
                try (InputStream name = App.class.getResourceAsStream("name.txt")) {
                    return new Line(
                            ServiceLoader.load(Greeting.class)
                                    .findFirst()
                                    .orElseThrow()
                                    .word(),
                            new String(name.readAllBytes(), StandardCharsets.UTF_8),
                            raise.applyAsInt(i));
                }
            });
            run(cluster, Hidden.task());
            run(cluster, i -> hidden.value());
            run(cluster, i -> Hidden.factor());
        }
    }

    private static void run(Cluster cluster, Task<Integer, ?> task) {
        try {
            System.out.println(cluster.foreach(List.of(3), task).toList());
        } catch (ShippingException e) {
            e.getMessage().lines().skip(1).forEach(System.out::println);
        }
    }
}
