package later;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import later.Values.Sample;

/**
 * Runs three jobs on checkpoints in the current directory. Each describes its results in NAME.txt, and notes the
 * indexes of the tasks that ran in NAME.ran.
 */
public final class Program {
    /** The probes of {@link Values#ofTask} can only be made in a task, which leaves them here. */
    private static final List<Sample> PROBES = new ArrayList<>();

    private Program() {}

    public static void main(String[] arguments) throws Exception {
        try (Cluster cluster = LocalCluster.start(1)) {
            List<Sample> steady = Values.steady();
            List<Object> values = steady.stream().map(Sample::value).toList();
            describe(
                    "inputs",
                    steady,
                    cluster.foreach(values, value -> {
                                noteRun("inputs");
                                return value;
                            })
                            .checkpoint(begin("inputs"))
                            .toList());

            steady = Values.steady();
            List<Object> captured = steady.stream().map(Sample::value).toList();
            describe(
                    "captures",
                    steady,
                    cluster.foreach(indexesOf(captured), index -> {
                                noteRun("captures");
                                return captured.get(index);
                            })
                            .checkpoint(begin("captures"))
                            .toList());
        }

        // Only in the program's own JVM does a job inside a task keep its log entries.
        try (Cluster here = Cluster.sequential()) {
            here.foreach(List.of(0), zero -> PROBES.addAll(Values.ofTask())).toList();
            describe(
                    "api",
                    PROBES,
                    here.foreach(indexesOf(PROBES), index -> {
                                noteRun("api");
                                return Values.ofTask().get(index).value();
                            })
                            .seed(5)
                            .checkpoint(begin("api"))
                            .toList());
        }
    }

    private static List<Integer> indexesOf(List<?> list) {
        List<Integer> indexes = new ArrayList<>();
        while (indexes.size() < list.size()) {
            indexes.add(indexes.size());
        }
        return indexes;
    }

    private static Path begin(String name) throws IOException {
        Files.writeString(Path.of(name + ".ran"), "");
        return Path.of(name + ".journal");
    }

    private static void noteRun(String name) throws IOException {
        Files.writeString(Path.of(name + ".ran"), TaskContext.current().index() + "\n", CREATE, APPEND);
    }

    private static void describe(String name, List<Sample> samples, List<Object> results) throws IOException {
        List<String> lines = new ArrayList<>();
        for (int i = 0; i < results.size(); i++) {
            lines.add(samples.get(i).name() + ": " + samples.get(i).probe().apply(results.get(i)));
        }
        Files.write(Path.of(name + ".txt"), lines);
    }
}
