package dev.dopar.benchmarks;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The workloads, and the way in which every contender is timed on them. */
final class Work {
    static final String FIGURE = "FIGURE ";
    static final int CPU_TASKS = 5000;
    static final int LOG_LINES = 1_000_000;
    static final int READERS = 200;

    private static final int IN_FLIGHT = 2000;
    private static final int STEPS_PER_MILLISECOND = 480_000;

    record Person(long id, String name, String city) implements Serializable {}

    interface Timed<T> {
        T run() throws Exception;
    }

    interface Submitter {
        Future<Long> submit(long input);
    }

    interface Mapper<T> {
        List<T> map(List<T> inputs) throws Exception;
    }

    private Work() {}

    static long square(long x) {
        return x * x;
    }

    static Person greet(Person person) {
        return new Person(person.id() + 1, "Dear " + person.name(), person.city());
    }

    /** About a millisecond of arithmetic for each unit. */
    static long burn(long seed, int units) {
        long state = seed + 1;
        for (long step = (long) units * STEPS_PER_MILLISECOND; step > 0; step--) {
            state ^= state << 13;
            state ^= state >>> 7;
            state ^= state << 17;
        }
        return state == 0 ? -1 : seed;
    }

    /** One task in a hundred, scattered, is a hundred times as long. */
    static long burnUnevenly(long seed) {
        return burn(seed, seed * 2654435761L % CPU_TASKS < CPU_TASKS / 100 ? 100 : 1);
    }

    static double[] table() {
        double[] table = new double[12_500_000];
        Arrays.setAll(table, i -> i);
        return table;
    }

    static void latency(String figure, Submitter submitter) throws Exception {
        double[] micros = new double[60_000];
        for (int i = 0; i < micros.length; i++) {
            long start = System.nanoTime();
            check(submitter.submit(i).get(), square(i));
            micros[i] = (double) (System.nanoTime() - start) / 1e3;
        }
        report(figure, median(Arrays.copyOfRange(micros, micros.length / 2, micros.length)));
    }

    static void tasks(String figure, int count, Submitter submitter) throws Exception {
        double seconds = seconds(
                2,
                3,
                () -> {
                    Deque<Future<Long>> flying = new ArrayDeque<>();
                    for (int i = 0; i < count + IN_FLIGHT; i++) {
                        if (i >= IN_FLIGHT) {
                            check(flying.remove().get(), square(i - IN_FLIGHT));
                        }
                        if (i < count) {
                            flying.add(submitter.submit(i));
                        }
                    }
                    return count;
                },
                done -> {});
        report(figure, count / seconds / 1e3);
    }

    static void map(String figure, Mapper<Long> mapper) throws Exception {
        map(figure, LongStream.range(0, 5_000_000).boxed().toList(), mapper, Work::square);
    }

    static void records(String figure, Mapper<Person> mapper) throws Exception {
        map(
                figure,
                LongStream.range(0, 1_000_000)
                        .mapToObj(i -> new Person(i, "name " + i, "city " + i % 100))
                        .toList(),
                mapper,
                Work::greet);
    }

    private static <T> void map(String figure, List<T> inputs, Mapper<T> mapper, UnaryOperator<T> expected)
            throws Exception {
        double seconds = seconds(2, 5, () -> mapper.map(inputs), results -> {
            check(results.size(), inputs.size());
            check(
                    IntStream.range(0, inputs.size())
                            .filter(i -> !results.get(i).equals(expected.apply(inputs.get(i))))
                            .count(),
                    0);
        });
        report(figure, inputs.size() / seconds / 1e6);
    }

    /** For a job whose tasks return their index, from 0. */
    static double sumSeconds(int warmUps, int runs, long count, Timed<Long> job) throws Exception {
        return seconds(warmUps, runs, job, sum -> check(sum, count * (count - 1) / 2));
    }

    /** The median. Checking is not timed. */
    static <T> double seconds(int warmUps, int runs, Timed<T> work, Consumer<T> check) throws Exception {
        double[] seconds = new double[warmUps + runs];
        for (int i = 0; i < seconds.length; i++) {
            long start = System.nanoTime();
            T result = work.run();
            seconds[i] = (double) (System.nanoTime() - start) / 1e9;
            check.accept(result);
        }
        return median(Arrays.copyOfRange(seconds, warmUps, seconds.length));
    }

    /** The peak resident size of this process's children, on Linux. */
    static void idle(String figure) throws IOException {
        for (ProcessHandle child : ProcessHandle.current().children().toList()) {
            Path status = Path.of("/proc/" + child.pid() + "/status");
            for (String line : Files.exists(status) ? Files.readAllLines(status) : List.<String>of()) {
                if (line.startsWith("VmHWM:")) {
                    report(figure, Double.parseDouble(line.replaceAll("\\D", "")) / 1024);
                }
            }
        }
    }

    static double median(double[] values) {
        Arrays.sort(values);
        return (values[values.length / 2] + values[(values.length - 1) / 2]) / 2;
    }

    static void check(long found, long expected) {
        if (found != expected) {
            throw new IllegalStateException("Wrong result: " + found + ", not " + expected);
        }
    }

    static void report(String figure, double value) {
        System.out.println(FIGURE + figure + " " + value);
    }
}
