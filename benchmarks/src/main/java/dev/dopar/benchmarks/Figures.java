package dev.dopar.benchmarks;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The measurements, and the table that compares them. */
final class Figures {
    private enum Better {
        LOWER,
        HIGHER,
        /** The ratio is the first over the second, and is not a contest. */
        NEITHER
    }

    private record Line(String title, String ours, String against, String theirs, Better better) {}

    private static final List<Line> LINES = List.of(
            new Line("javap on 2,000 classes (s)", "javap.dopar", "parallel stream", "javap.threads", Better.LOWER),
            new Line("javap on 2,000 classes (s)", "javap.dopar", "plain loop", "javap.plain", Better.LOWER),
            new Line(
                    "the same, workers with C1 alone (s)",
                    "javap.c1",
                    "parallel stream",
                    "javap.threads",
                    Better.LOWER),
            new Line("2,000 small jobs (s)", "steps.dopar", "parallel stream", "steps.threads", Better.LOWER),
            new Line("2,000 small jobs (s)", "steps.dopar", "plain loop", "steps.plain", Better.LOWER),
            new Line("indexing XML (s)", "index.dopar", "parallel stream", "index.threads", Better.LOWER),
            new Line("`dopar run` (s)", "script.dopar", "`java Hello.java`", "script.floor", Better.LOWER),
            new Line("cold start (s)", "cold.dopar", "floor", "cold.floor", Better.NEITHER),
            new Line("cold start (s)", "cold.dopar", "Hazelcast", "cold.hazelcast", Better.LOWER),
            new Line("idle worker (MiB)", "idle.dopar", "Hazelcast", "idle.hazelcast", Better.LOWER),
            new Line("latency (us)", "latency.dopar", "Hazelcast", "latency.hazelcast", Better.LOWER),
            new Line("latency (us)", "latency.dopar", "Hazelcast, tuned", "latency.tuned", Better.LOWER),
            new Line("latency (us)", "latency.dopar", "bare socket", "latency.floor", Better.LOWER),
            new Line("tasks (1000/s)", "tasks.dopar", "Hazelcast", "tasks.hazelcast", Better.HIGHER),
            new Line("tasks (1000/s)", "tasks.dopar", "Hazelcast, tuned", "tasks.tuned", Better.HIGHER),
            new Line("map (million/s)", "map.dopar", "Hazelcast", "map.hazelcast", Better.HIGHER),
            new Line("map (million/s)", "map.dopar", "Hazelcast, tuned", "map.tuned", Better.HIGHER),
            new Line("map (million/s)", "map.dopar", "parallel stream", "map.floor", Better.HIGHER),
            new Line("export (ms)", "export.dopar", "Hazelcast", "export.hazelcast", Better.LOWER),
            new Line("the same job again (ms)", "again.dopar", "Hazelcast", "again.hazelcast", Better.LOWER),
            new Line("records (million/s)", "records.dopar", "Hazelcast", "records.hazelcast", Better.HIGHER),
            new Line("1 ms tasks (s)", "even.dopar", "parallel stream", "even.floor", Better.LOWER),
            new Line("1 ms tasks with a report (s)", "reported.dopar", "without", "unreported.dopar", Better.NEITHER),
            new Line("1% of them 100x longer (s)", "uneven.dopar", "parallel stream", "uneven.floor", Better.LOWER),
            new Line("log lines (1000/s)", "logs.dopar", "plain loop", "logs.floor", Better.HIGHER),
            new Line("batch of echo (s)", "echo.dopar", "GNU parallel", "echo.parallel", Better.LOWER),
            new Line("batch of echo (s)", "echo.dopar", "xargs -P2", "echo.xargs", Better.LOWER),
            new Line("lost to a halt (ms)", "halt.dopar", "one worker start", "start.dopar", Better.NEITHER),
            new Line("50 million inputs (s)", "stream50.time", "5 million", "stream5.time", Better.NEITHER),
            new Line(
                    "50 million inputs, live heap (MiB)", "stream50.heap", "5 million", "stream5.heap", Better.NEITHER),
            new Line(
                    "the program, 16 workers, tiny tasks (ns CPU each)",
                    "pool16.tiny",
                    "2 workers",
                    "pool2.tiny",
                    Better.NEITHER),
            new Line(
                    "the program, 16 workers, 20 ms tasks (us CPU each)",
                    "pool16.slow",
                    "2 workers",
                    "pool2.slow",
                    Better.NEITHER),
            new Line("batch of 1,000,000 rows (s)", "rows1000000", "100,000 rows", "rows100000", Better.NEITHER),
            new Line("10 ms tasks on Spark (s)", "spark.dopar", "plain Spark", "spark.floor", Better.LOWER),
            new Line("32 slots of sleeping tasks (s)", "wide.dopar", "all slots busy", "wide.floor", Better.LOWER),
            new Line("driver's CPU for a chunk (us)", "chunk.dopar", "a plain Spark task", "chunk.floor", Better.LOWER),
            new Line("soak: tasks found once", "soak.tasks", "workers killed", "soak.kills", Better.NEITHER),
            new Line(
                    "soak: results right after resuming",
                    "soak.resumed",
                    "programs killed",
                    "soak.programs",
                    Better.NEITHER));

    private final Map<String, Map<Integer, List<Double>>> samples = new HashMap<>();

    int round;

    void add(String figure, double value) {
        samples.computeIfAbsent(figure, unseen -> new TreeMap<>())
                .computeIfAbsent(round, unseen -> new ArrayList<>())
                .add(value);
    }

    /** A ratio is the median of the rounds' own ratios, and its spread their least and greatest. */
    String table() {
        StringBuilder table = new StringBuilder(
                "| Workload | dopar | Beside | Its figure | Ratio | Spread |\n|---|--:|---|--:|---|---|");
        for (Line line : LINES) {
            if (samples.containsKey(line.ours()) && samples.containsKey(line.theirs())) {
                double[] ours = byRound(line.ours());
                double[] theirs = byRound(line.theirs());
                double[] ratios = IntStream.range(0, ours.length)
                        .mapToDouble(i -> line.better() == Better.LOWER ? theirs[i] / ours[i] : ours[i] / theirs[i])
                        .sorted()
                        .toArray();
                table.append(String.format(
                        "%n| %s | %s | %s | %s | %sx as %s | %s to %s |",
                        line.title(),
                        show(Work.median(ours)),
                        line.against(),
                        show(Work.median(theirs)),
                        show(Work.median(ratios)),
                        line.better() == Better.NEITHER ? "much" : "good",
                        show(ratios[0]),
                        show(ratios[ratios.length - 1])));
            }
        }
        return table.toString();
    }

    private double[] byRound(String figure) {
        return samples.getOrDefault(figure, Map.of()).values().stream()
                .mapToDouble(values -> Work.median(
                        values.stream().mapToDouble(Double::doubleValue).toArray()))
                .toArray();
    }

    private static String show(double value) {
        return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }
}
