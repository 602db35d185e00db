package released;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import dev.dopar.Cluster;
import dev.dopar.Env;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.MDC;
import org.slf4j.MarkerFactory;
import released.Samples.Sample;

/**
 * Takes the steps that its arguments name, on checkpoints in the current directory. Each step describes its results in
 * STEP.txt, and names the inputs whose tasks ran in STEP.ran.
 */
public final class Program {
    record Result(Object input, long index, long random, String seen) {}

    private static final int HALF = 70;
    private static final int MOVED = 26;
    private static final Key<Own.Named> OF_JOB = Key.of("ofJob");
    private static final Key<Own.Named> OF_CLUSTER = Key.of("ofCluster");
    private static final Key<List<Object>> JOB_SAMPLES = Key.of("jobSamples");
    private static final Key<List<Object>> CLUSTER_SAMPLES = Key.of("clusterSamples");
    private static final Key<Double> RATE = Key.of("rate");

    private final Cluster cluster;
    private List<Sample> samples;
    private List<Object> captures;
    private String captureText;
    private String exportText;
    private long seed;

    private Program(Cluster cluster) {
        this.cluster = cluster;
    }

    public static void main(String[] steps) throws IOException {
        try (Cluster cluster = LocalCluster.start(1)) {
            for (String step : steps) {
                new Program(cluster).take(step);
            }
        }
    }

    private void take(String step) throws IOException {
        reset();
        Path ran = Files.writeString(Path.of("ran"), "");
        List<String> lines = switch (step) {
            case "echo" -> describe(echo());
            case "moved" -> {
                Collections.rotate(samples, -MOVED);
                List<String> moved = describe(echo());
                Collections.rotate(moved, MOVED);
                yield moved;
            }
            case "unseeded" -> {
                repeatSome();
                yield describe(rich("unseeded", false));
            }
            case "seeded" -> describe(rich("seeded", true).seed(seed));
            case "stop" -> stopHalfway();
            case "half" -> describe(rich("half", false));
            case "changes" -> tryChanges();
            default -> throw new IllegalArgumentException(step);
        };
        Files.write(Path.of(step + ".txt"), lines);
        Files.write(
                Path.of(step + ".ran"),
                Files.readAllLines(ran).stream()
                        .map(index -> samples.get(Integer.parseInt(index)).name())
                        .toList());
        Files.delete(ran);
    }

    private void reset() {
        samples = Samples.all();
        captures = Samples.values();
        captureText = "c";
        exportText = "j";
        seed = 42;
        Statics.fill();
        cluster.env().put(OF_CLUSTER, new Own.ClusterExport("k")).put(CLUSTER_SAMPLES, Samples.values());
    }

    private void repeatSome() {
        for (int time = 2; time <= 3; time++) {
            for (Sample again : Samples.all()) {
                if (List.of("null", "int", "string", "record", "plain class", "HashMap")
                        .contains(again.name())) {
                    samples.add(new Sample(again.name() + " " + time, again.value(), again.probe()));
                }
            }
        }
    }

    private List<Object> inputs() {
        return samples.stream().map(Sample::value).toList();
    }

    /** Captures only a number and a string, so a kind of value that no longer matches shows as one task that ran. */
    private Job<Object, Object> echo() {
        int number = HALF + captureText.length();
        String text = captureText;
        return cluster.foreach(inputs(), input -> {
                    noteRun();
                    return number > text.length() ? input : text;
                })
                .checkpoint(Path.of("echo.journal"));
    }

    private Job<Object, Object> rich(String name, boolean draws) {
        List<Object> values = captures;
        Own.Named captured = new Own.Captured(captureText);
        Own.Cached cached = new Own.Cached();
        double[] weights = {0.5, 1.5};
        return cluster.<Object, Object>foreach(inputs(), input -> {
                    TaskContext context = TaskContext.current();
                    if (context.index() >= Long.getLong("stop.at", Long.MAX_VALUE)) {
                        throw new IllegalStateException("stopped");
                    }
                    noteRun();
                    log(context.index());
                    List<Object> seen = Statics.read();
                    seen.addAll(List.of(values.size(), captured.name(), cached.key, weights[1]));
                    seen.addAll(List.of(OF_JOB.get().name(), OF_CLUSTER.get().name(), RATE.get()));
                    seen.addAll(List.of(
                            JOB_SAMPLES.get().size(), CLUSTER_SAMPLES.get().size()));
                    return new Result(
                            input, context.index(), draws ? context.random().nextLong() : 0, seen.toString());
                })
                .export(Env.named("run").put(RATE, 0.1).put(JOB_SAMPLES, Samples.values()))
                .export(OF_JOB, new Own.JobExport(exportText))
                .checkpoint(Path.of(name + ".journal"));
    }

    private static void noteRun() throws IOException {
        Files.writeString(Path.of("ran"), TaskContext.current().index() + "\n", CREATE, APPEND);
    }

    private static void log(long index) {
        if (index % 50 == 0) {
            Statics.LOG.info("Task {}", index);
            Statics.JUL.warning("through JUL");
            System.out.println("on stdout");
            System.err.println("on stderr");
            MDC.put("row", "r" + index);
            Statics.LOG
                    .atWarn()
                    .addMarker(MarkerFactory.getMarker("MARK"))
                    .addKeyValue("count", 3)
                    .addKeyValue("unit", "kg")
                    .setCause(Samples.traced(new IOException("logged")))
                    .log("with {}", "details");
            MDC.remove("row");
        }
    }

    /** A system property ends the job, since those are no part of what a checkpoint compares. */
    private List<String> stopHalfway() {
        System.setProperty("stop.at", Integer.toString(HALF));
        try {
            return List.of("finished " + rich("half", false).toList().size());
        } catch (TaskException e) {
            return List.of("stopped at " + e.index());
        } finally {
            System.clearProperty("stop.at");
        }
    }

    private List<String> tryChanges() {
        Map<String, Runnable> changes = new LinkedHashMap<>();
        changes.put("capture", () -> captureText = "other");
        changes.put(
                "value within a capture",
                () -> captures.stream()
                        .filter(Own.Hooked.class::isInstance)
                        .forEach(value -> ((Own.Hooked) value).written++));
        changes.put("job export", () -> exportText = "other");
        changes.put("cluster export", () -> cluster.env().put(OF_CLUSTER, new Own.ClusterExport("other")));
        changes.put("static", () -> Statics.factor++);
        changes.put("final map", () -> Statics.TABLE.put("a", -1));
        changes.put("final object", () -> Statics.SETTINGS.title = "other");
        changes.put("enum state", () -> Statics.Mode.FAST.level++);
        changes.put("seed", () -> seed++);
        List<String> lines = new ArrayList<>();
        changes.forEach((name, change) -> {
            reset();
            change.run();
            try {
                lines.add(name + ": accepted "
                        + rich("seeded", true).seed(seed).toList().size());
            } catch (IllegalStateException e) {
                lines.add(name + ": " + e.getMessage());
            }
        });
        return lines;
    }

    private List<String> describe(Job<Object, Object> job) {
        List<String> lines = new ArrayList<>();
        String lastSeen = "";
        for (Outcome<Object, Object> outcome : job.failsafe().outcomes()) {
            Sample sample = samples.get((int) outcome.index());
            if (outcome.value() instanceof Result result) {
                if (!result.seen().equals(lastSeen)) {
                    lastSeen = result.seen();
                    lines.add("tasks saw " + lastSeen);
                }
                String random = result.random() == 0 ? "" : ", drew " + result.random();
                lines.add(result.index() + " " + probe(sample, result.input()) + random);
            } else {
                lines.add(probe(sample, outcome.value()));
            }
            outcome.logs().forEach(entry -> lines.add("    " + describe(entry)));
        }
        return lines;
    }

    private static String probe(Sample sample, Object value) {
        try {
            return sample.name() + ": " + sample.probe().apply(value);
        } catch (RuntimeException e) {
            return sample.name() + ": the probe threw " + e;
        }
    }

    private static String describe(LogEntry entry) {
        return List.of(
                        entry.source(),
                        entry.level(),
                        entry.logger(),
                        entry.message(),
                        entry.mdc(),
                        entry.markers(),
                        entry.keyValuePairs())
                + " " + entry.throwable();
    }
}
