package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/**
 * A checkpointed job whose program is suspended for longer than the tasks' timeout, and killed, again and again. It fails
 * if a worker outlives its program, a task times out, or the last run's results are not the plain loop's.
 */
final class ResumeSoak {
    private static final int TASKS = 200_000;
    private static final int ROUNDS = 20;
    private static final long TIMEOUT_MILLIS = 1500;

    private ResumeSoak() {}

    /** With no argument the test; with the checkpoint's path, the program under test. */
    public static void main(String[] args) throws Exception {
        if (args.length > 0) {
            runJob(Path.of(args[0]));
            return;
        }
        Path directory = Files.createTempDirectory("soak");
        Path journal = directory.resolve("journal");
        Random random = new Random(2);
        for (int round = 0; round < ROUNDS; round++) {
            Process program = start(journal);
            awaitGrowth(program, journal, random.nextInt(200_000));
            List<ProcessHandle> workers = program.descendants().toList();
            List<ProcessHandle> all = new ArrayList<>(workers);
            all.add(program.toHandle());
            Soak.suspend(round % 2 == 0 ? all : List.of(program.toHandle()), TIMEOUT_MILLIS + 500);
            awaitGrowth(program, journal, random.nextInt(200_000));
            program.destroyForcibly().waitFor();
            for (ProcessHandle worker : workers) {
                for (int waited = 0; worker.info().command().isPresent(); waited++) {
                    Work.check(waited / 1000, 0);
                    Thread.sleep(10);
                }
            }
        }
        Work.check(start(journal).waitFor(), 0);
        Files.delete(journal);
        Files.delete(directory);
        Work.report("soak.resumed", TASKS);
        Work.report("soak.programs", ROUNDS);
    }

    private static Process start(Path journal) throws IOException {
        return Commands.dopar(false, ResumeSoak.class, journal.toString())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    private static void awaitGrowth(Process program, Path journal, int bytes) throws InterruptedException {
        for (long goal = journal.toFile().length() + 10_000 + bytes;
                journal.toFile().length() < goal; ) {
            if (program.waitFor(5, TimeUnit.MILLISECONDS)) {
                throw new IllegalStateException("The program ended by itself, with " + program.exitValue());
            }
        }
    }

    private static void runJob(Path journal) {
        try (Cluster cluster = LocalCluster.start(2)) {
            long count = cluster.foreach(LongStream.range(0, TASKS), ResumeSoak::work)
                    .timeout(Duration.ofMillis(TIMEOUT_MILLIS))
                    .checkpoint(journal)
                    .combine(0L, (next, result) -> {
                        Work.check(result, next * next);
                        return next + 1;
                    });
            Work.check(count, TASKS);
        }
    }

    private static long work(long index) {
        for (long start = System.nanoTime(); System.nanoTime() - start < 100_000; ) {
            Thread.onSpinWait();
        }
        return index * index;
    }
}
