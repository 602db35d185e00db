package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.Task;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** dopar with its defaults and plain lambdas. */
final class DoparRuns {
    private static final Key<double[]> TABLE = Key.of("table");

    private DoparRuns() {}

    public static void main(String[] args) throws Exception {
        try (Cluster cluster = LocalCluster.start(args[0].equals("pool") ? Integer.parseInt(args[1]) : 2)) {
            switch (args[0]) {
                case "warm" -> warm(cluster, Path.of(args[1]));
                case "stream" -> stream(cluster, Integer.parseInt(args[1]));
                default -> pool(cluster);
            }
        }
    }

    private static void warm(Cluster cluster, Path scratch) throws Exception {
        Work.check(cluster.foreach(LongStream.rangeClosed(1, 10), Work::square).combine(0L, Long::sum), 385);
        Work.idle("idle.dopar");
        Work.latency("latency.dopar", i -> cluster.submit(() -> Work.square(i)));
        Work.tasks("tasks.dopar", 500_000, i -> cluster.submit(() -> Work.square(i)));
        Work.map(
                "map.dopar",
                inputs -> cluster.foreach(inputs, x -> Work.square(x)).toList());
        Work.records(
                "records.dopar", people -> cluster.foreach(people, Work::greet).toList());

        double[] table = Work.table();
        Work.Timed<Long> readers = () -> sum(cluster, Work.READERS, i -> (long) TABLE.get()[i]);
        Work.report(
                "export.dopar",
                1e3
                        * Work.sumSeconds(1, 5, Work.READERS, () -> {
                            cluster.env().put(TABLE, table);
                            return readers.run();
                        }));
        Work.report("again.dopar", 1e3 * Work.sumSeconds(20, 21, Work.READERS, readers));
        cluster.env().remove(TABLE);

        Work.report(
                "even.dopar",
                Work.sumSeconds(1, 1, Work.CPU_TASKS, () -> sum(cluster, Work.CPU_TASKS, i -> Work.burn(i, 1))));
        Work.report(
                "uneven.dopar",
                Work.sumSeconds(0, 1, Work.CPU_TASKS, () -> sum(cluster, Work.CPU_TASKS, i -> Work.burnUnevenly(i))));

        report(cluster, scratch.resolve("report.html"));
        Logger log = LoggerFactory.getLogger("bench");
        LogFile.time(
                "logs.dopar",
                scratch,
                () -> sum(cluster, Work.LOG_LINES, i -> {
                    log.info("line {}", i);
                    return (long) i;
                }));
        halt(cluster);
    }

    /** The first pair warms up. */
    private static void report(Cluster cluster, Path page) throws Exception {
        Job<Integer, Long> job = cluster.foreach(upTo(Work.CPU_TASKS), i -> Work.burn(i, 1));
        for (int pair = 0; pair < 3; pair++) {
            Work.report(
                    pair == 0 ? "warm-up" : "reported.dopar",
                    Work.sumSeconds(0, 1, Work.CPU_TASKS, () -> job.report(page).combine(0L, Long::sum)));
            Work.report(
                    pair == 0 ? "warm-up" : "unreported.dopar",
                    Work.sumSeconds(0, 1, Work.CPU_TASKS, () -> job.combine(0L, Long::sum)));
        }
    }

    private static List<Integer> upTo(int count) {
        return IntStream.range(0, count).boxed().toList();
    }

    /** The halting task succeeds on its second attempt, so both jobs do the same work. */
    private static void halt(Cluster cluster) throws Exception {
        double[] lost = new double[5];
        double[] start = new double[lost.length];
        for (int run = 0; run < lost.length; run++) {
            for (int guilty : new int[] {-1, 37}) {
                cluster.everywhere(() -> Work.burn(0, 50));
                lost[run] += Math.signum((double) guilty)
                        * Work.sumSeconds(
                                0,
                                1,
                                1000,
                                () -> sum(cluster, 1000, i -> {
                                    if (i == guilty && TaskContext.current().attempt() == 1) {
                                        Runtime.getRuntime().halt(1);
                                    }
                                    return Work.burn(i, 1);
                                }));
            }
            long before = System.nanoTime();
            try (Cluster one = LocalCluster.start(1)) {
                Work.check(sum(one, 2, i -> (long) i), 1);
                start[run] = (double) (System.nanoTime() - before) / 1e9;
            }
        }
        Work.report("halt.dopar", 1e3 * Work.median(lost));
        Work.report("start.dopar", 1e3 * Work.median(start));
    }

    @SuppressWarnings("SystemGc")
    private static void stream(Cluster cluster, int millions) throws Exception {
        int count = millions * 1_000_000;
        Work.report(
                "stream" + millions + ".time", Work.sumSeconds(1, 1, count, () -> sum(cluster, count, i -> (long) i)));
        long[] live = {0};
        cluster.foreach(IntStream.range(0, count), i -> i).stream()
                .filter(i -> i % (count / 10) == count / 20)
                .forEach(i -> {
                    System.gc();
                    live[0] = Math.max(
                            live[0],
                            ManagementFactory.getMemoryMXBean()
                                    .getHeapMemoryUsage()
                                    .getUsed());
                });
        Work.report("stream" + millions + ".heap", (double) live[0] / (1 << 20));
    }

    /** The slow tasks sleep, so that 16 workers can run at full speed on few cores. Each is a chunk of its own. */
    private static void pool(Cluster cluster) throws Exception {
        String figure = "pool" + cluster.workers();
        Work.report(figure + ".tiny", programNanos(cluster, 20_000_000, i -> (long) i));
        Work.report(
                figure + ".slow",
                programNanos(cluster, 250 * cluster.workers(), i -> {
                            Thread.sleep(20);
                            return (long) i;
                        })
                        / 1e3);
    }

    /** The processor time of the calling thread and dopar's own, for each task. */
    private static double programNanos(Cluster cluster, int count, Task<Integer, Long> task) throws Exception {
        Work.sumSeconds(0, 1, count, () -> sum(cluster, count, task));
        long before = threadNanos();
        Work.sumSeconds(0, 1, count, () -> sum(cluster, count, task));
        return (double) (threadNanos() - before) / count;
    }

    static long threadNanos() {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        return LongStream.of(threads.getAllThreadIds())
                .map(threads::getThreadCpuTime)
                .sum();
    }

    private static long sum(Cluster cluster, int count, Task<Integer, Long> task) {
        return cluster.foreach(IntStream.range(0, count), task).combine(0L, Long::sum);
    }
}
