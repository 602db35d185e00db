package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A million logging tasks under 200 kills, and suspensions of workers. It fails unless each result, and its attempt's log line, comes once. */
final class Soak {
    private static final int TASKS = 1_000_000;
    private static final int KILLS = 200;
    private static final Logger LOG = LoggerFactory.getLogger("soak");

    record Answer(long index, int attempt, long pid) {}

    private final Random random = new Random(1);
    private final List<String> lines = new ArrayList<>();
    private final Set<Long> killed = new HashSet<>();
    private long next;
    private long nextKill;

    private Soak() {}

    public static void main(String[] args) {
        Soak soak = new Soak();
        try (Cluster cluster = LocalCluster.start(2)) {
            cluster
                    .foreach(LongStream.range(0, TASKS), Soak::work)
                    .retries(5)
                    .onLog(entry -> soak.lines.add(entry.message()))
                    .stream()
                    .forEach(soak::accept);
        }
        Work.check(soak.next, TASKS);
        Work.check(soak.killed.size(), KILLS);
        Work.report("soak.tasks", (double) soak.next);
        Work.report("soak.kills", soak.killed.size());
    }

    /** Long enough that a kill usually lands inside a task. */
    private static Answer work(long index) {
        int attempt = TaskContext.current().attempt();
        LOG.info("{}/{}", index, attempt);
        for (long start = System.nanoTime(); System.nanoTime() - start < 30_000; ) {
            Thread.onSpinWait();
        }
        return new Answer(index, attempt, ProcessHandle.current().pid());
    }

    /** A task's lines come just before its result: at most one for each killed attempt, then the finished one's. */
    private void accept(Answer answer) {
        Work.check(answer.index(), next);
        Work.check(new HashSet<>(lines).size(), lines.size());
        Work.check(lines.stream().filter(line -> !line.startsWith(next + "/")).count(), 0);
        Work.check(lines.indexOf(next + "/" + answer.attempt()), Math.max(0, lines.size() - 1));
        lines.clear();
        if (next % (TASKS / 50) == 0) {
            suspend(ProcessHandle.current().children().limit(1).toList(), random.nextInt(300));
        }
        if (++next >= nextKill && killed.size() < KILLS && killed.add(answer.pid())) {
            ProcessHandle.current()
                    .children()
                    .filter(child -> child.pid() == answer.pid())
                    .forEach(ProcessHandle::destroyForcibly);
            nextKill = (long) killed.size() * (TASKS / KILLS * 9 / 10) + random.nextInt(TASKS / KILLS / 2);
        }
    }

    /** Stops processes that this one has started, and lets them go on. */
    static void suspend(List<ProcessHandle> processes, long millis) {
        String pids =
                processes.stream().map(process -> Long.toString(process.pid())).collect(Collectors.joining(" "));
        try {
            new ProcessBuilder("sh", "-c", "kill -STOP " + pids + "; sleep " + millis / 1000.0 + "; kill -CONT " + pids)
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start()
                    .waitFor();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
