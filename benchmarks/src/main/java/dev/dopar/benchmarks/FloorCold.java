package dev.dopar.benchmarks;

import java.io.IOException;
import java.nio.file.Path;

/** A JVM that starts two empty JVMs. */
final class FloorCold {
    private FloorCold() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        if (args.length == 0) {
            String java =
                    Path.of(System.getProperty("java.home"), "bin", "java").toString();
            ProcessBuilder empty = new ProcessBuilder(
                    java, "-cp", System.getProperty("java.class.path"), FloorCold.class.getName(), "empty");
            Process first = empty.start();
            Process second = empty.start();
            long sum = (long) first.waitFor() + second.waitFor();
            for (long i = 1; i <= 10; i++) {
                sum += i * i;
            }
            System.out.println(sum);
        }
    }
}
