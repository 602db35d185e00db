package dev.dopar.histories;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Runs the histories of a range of generated programs. As a program, it prints each kind of fault that it finds. */
public final class Histories {
    /** The first fault of each kind. */
    final Map<String, String> faults = new TreeMap<>();

    int count;
    int warned;
    private int failed;

    /** Takes a scratch directory, the first program's seed, the number of programs, and the histories for each. */
    public static void main(String[] args) throws Exception {
        Histories histories = new Histories();
        for (int i = 0; i < Integer.parseInt(args[2]); i++) {
            histories.runProgram(Path.of(args[0]), Long.parseLong(args[1]) + i, Integer.parseInt(args[3]));
        }
        histories.faults.forEach((kind, story) -> System.out.println(kind + "\n  " + story));
        System.out.println(histories.count + " histories: " + histories.failed + " failed, " + histories.warned
                + " ended with a warning");
        System.exit(histories.failed == 0 ? 0 : 1);
    }

    void runProgram(Path scratch, long seed, int histories) throws Exception {
        ProgramGenerator program = new ProgramGenerator(seed);
        Path classes = scratch.resolve("program-" + seed);
        program.compile(classes);
        try (Cluster cluster = LocalCluster.builder()
                .workers(2)
                .jvmOptions("-Xmx128m", "-XX:TieredStopAtLevel=1")
                .start()) {
            for (int i = 0; i < histories; i++) {
                History history = new History(
                        program, classes, scratch.resolve("checkpoints-" + seed + "-" + i), seed * 1000 + i);
                String name = "program " + seed + ", history " + i + ": ";
                Optional<History.Fault> fault = history.run(cluster);
                fault.ifPresent(found -> faults.putIfAbsent(found.kind(), name + found.story()));
                count++;
                failed += fault.isPresent() ? 1 : 0;
                warned += history.warnings.isEmpty() ? 0 : 1;
            }
        }
    }
}
