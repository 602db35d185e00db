package dev.dopar.benchmarks;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs the contenders in turn, round after round, and prints the medians and their ratios. */
public final class Benchmarks {
    private static final int ROUNDS = Integer.parseInt(System.getenv().getOrDefault("ROUNDS", "3"));
    private static final int COLD_RUNS = 5;
    private static final List<String> GROUPS =
            List.of("programs", "long", "cold", "warm", "batch", "scale", "spark", "soak");

    private final Figures figures = new Figures();
    private final Path scratch;
    private boolean cachesFilled;

    private Benchmarks(Path scratch) {
        this.scratch = scratch;
    }

    public static void main(String[] args) throws Exception {
        List<String> groups = args.length == 0 ? GROUPS.subList(0, GROUPS.size() - 1) : List.of(args);
        if (!GROUPS.containsAll(groups)) {
            System.err.println("The groups are " + GROUPS + ".");
            System.exit(2);
        }
        Benchmarks benchmarks = new Benchmarks(Files.createTempDirectory("benchmarks"));
        try {
            for (int round = 1; round <= ROUNDS; round++) {
                for (String group : groups) {
                    System.err.println("Round " + round + " of " + ROUNDS + ": " + group);
                    benchmarks.figures.round = round;
                    benchmarks.run(group, round == 1);
                }
            }
        } finally {
            try (Stream<Path> files = Files.walk(benchmarks.scratch)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        }
        System.out.println(benchmarks.figures.table());
    }

    private void run(String group, boolean first) throws Exception {
        switch (group) {
            case "programs" -> {
                program("javap", "plain", "threads", "dopar", "c1");
                program("steps", "plain", "threads", "dopar");
                script();
            }
            case "long" -> program("index", "threads", "dopar");
            case "cold" -> cold();
            case "warm" -> {
                read(Commands.dopar(true, DoparRuns.class, "warm", scratch.toString()));
                read(Commands.hazelcast(HazelcastRuns.class, "warm"));
                read(Commands.dopar(true, FloorRuns.class, scratch.toString()));
            }
            case "batch" -> {
                echo();
                rows(100_000);
            }
            case "scale" -> scale();
            case "spark" -> {
                read(Commands.spark("beside"));
                read(Commands.spark("wide"));
            }
            default -> {
                if (first) {
                    read(Commands.dopar(false, Soak.class));
                    read(Commands.dopar(false, ResumeSoak.class));
                }
            }
        }
    }

    private void program(String name, String... ways) throws Exception {
        fillCaches();
        Set<String> sums = new HashSet<>();
        for (String way : ways) {
            sums.add(time(name + "." + way, Commands.dopar(false, WholePrograms.class, name, way), ""));
        }
        Work.check(sums.size(), 1);
    }

    private void script() throws Exception {
        Path hello = Files.writeString(
                scratch.resolve("Hello.java"),
                "class Hello { public static void main(String[] args) { System.out.println(385); } }");
        for (int run = 0; run < COLD_RUNS; run++) {
            time("script.dopar", Commands.command(List.of(), "run", "examples/Squares.java"), "385");
            time("script.floor", Commands.source(hello), "385");
        }
    }

    /** Untimed: the second run on a machine makes the class-data archives. */
    private void fillCaches() throws Exception {
        for (int run = 0; run < 3 && !cachesFilled; run++) {
            time("", Commands.dopar(false, DoparCold.class), "385");
            time("", Commands.command(List.of(), "run", "examples/Squares.java"), "385");
        }
        cachesFilled = true;
    }

    private void cold() throws Exception {
        fillCaches();
        for (int run = 0; run < COLD_RUNS; run++) {
            time("cold.dopar", Commands.dopar(false, DoparCold.class), "385");
            time("cold.floor", Commands.plain(FloorCold.class), "385");
        }
        time("cold.hazelcast", Commands.hazelcast(HazelcastRuns.class, "cold"), "385");
    }

    private void echo() throws Exception {
        fillCaches();
        Path lines = Files.write(
                scratch.resolve("lines"),
                IntStream.range(0, 2000).mapToObj(i -> "row" + i).toList());
        Path table = Files.writeString(scratch.resolve("echo.csv"), "word\n" + Files.readString(lines));
        time(
                "echo.dopar",
                Commands.command(List.of(), "batch", table.toString(), "--workers", "2", "--", "echo", "{word}"),
                "row1999,0,row1999,ok");
        time("echo.xargs", new ProcessBuilder("xargs", "-P2", "-n1", "echo").redirectInput(lines.toFile()), "row1999");
        try {
            time(
                    "echo.parallel",
                    new ProcessBuilder("parallel", "-j2", "echo").redirectInput(lines.toFile()),
                    "row1999");
        } catch (IOException e) {
            System.err.println("GNU parallel is left out: " + e.getMessage());
        }
    }

    private void scale() throws Exception {
        for (String millions : List.of("5", "50")) {
            read(Commands.smallDopar(DoparRuns.class, "stream", millions));
        }
        for (String workers : List.of("2", "16")) {
            read(Commands.dopar(false, DoparRuns.class, "pool", workers));
        }
        rows(1_000_000);
    }

    private void rows(int rows) throws Exception {
        Path table = scratch.resolve("rows.csv");
        Path output = scratch.resolve("out.csv");
        Files.write(
                table,
                Stream.concat(Stream.of("ID,A,B"), IntStream.range(0, rows).mapToObj(i -> i + "," + i % 97 + ",4"))
                        .toList());
        time(
                "rows" + rows,
                Commands.command(
                        List.of("-Xmx256m"),
                        "batch",
                        table.toString(),
                        "--task",
                        "examples/Ratio.java",
                        "--workers",
                        "2",
                        "-o",
                        output.toString()),
                "");
        try (Stream<String> written = Files.lines(output)) {
            Work.check(written.filter(line -> line.endsWith(",ok,,,1")).count(), rows);
        }
    }

    private String time(String figure, ProcessBuilder command, String expected)
            throws IOException, InterruptedException {
        long start = System.nanoTime();
        String output = outputOf(command);
        figures.add(figure, (double) (System.nanoTime() - start) / 1e9);
        if (!output.contains(expected)) {
            throw new IllegalStateException(command.command() + " did not print " + expected);
        }
        return output;
    }

    private void read(ProcessBuilder command) throws IOException, InterruptedException {
        outputOf(command)
                .lines()
                .filter(line -> line.startsWith(Work.FIGURE))
                .map(line -> line.split(" ", -1))
                .forEach(words -> figures.add(words[1], Double.parseDouble(words[2])));
    }

    private String outputOf(ProcessBuilder command) throws IOException, InterruptedException {
        Path out = scratch.resolve("stdout");
        Path err = scratch.resolve("stderr");
        Process process =
                command.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
        if (!process.waitFor(15, TimeUnit.MINUTES) || process.exitValue() != 0) {
            process.destroyForcibly();
            throw new IllegalStateException(command.command() + " failed:\n" + Files.readString(err));
        }
        return Files.readString(out);
    }
}
