package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The limits of docs/failures.md, each in a program with a small heap and a small budget of disk. */
@ExtendWith(LeakCheck.class)
class BudgetsTest {
    private static final String LINE = "x".repeat(9999);

    @TempDir
    Path temp;

    private String run(Class<?> program) throws Exception {
        Path own = Files.createDirectory(temp.resolve("tmp"));
        return Launched.java("-Xmx96m", "-Ddopar.diskMiB=8", "-Djava.io.tmpdir=" + own, program, temp)
                .expect(0)
                .out()
                .strip();
    }

    private static Cluster start() {
        return LocalCluster.builder().workers(2).jvmOptions("-Xmx200m").start();
    }

    private static int write(int megabytes) {
        for (int line = 0; line < megabytes * 100; line++) {
            System.out.println(LINE);
        }
        return megabytes;
    }

    private static long megabytesOnDisk() {
        return bytesIn(new File(System.getProperty("java.io.tmpdir"))) >> 20;
    }

    private static long bytesIn(File file) {
        File[] inside = file.listFiles();
        return inside == null
                ? file.length()
                : Arrays.stream(inside).mapToLong(BudgetsTest::bytesIn).sum();
    }

    /** Returns when this many workers have been waiting for the program for a while. */
    private static void awaitWaiting(int workers, int millis) {
        long[] since = {System.nanoTime()};
        Await.until("the workers wait", () -> {
            try (Stream<Path> files = Files.walk(Path.of(System.getProperty("java.io.tmpdir")))) {
                long waiting = files.filter(file -> file.toString().endsWith(".status"))
                        .filter(BudgetsTest::isWaiting)
                        .count();
                since[0] = waiting >= workers ? since[0] : System.nanoTime();
            } catch (UncheckedIOException e) {
                // A file has gone meanwhile.
            }
            return System.nanoTime() - since[0] > millis * 1_000_000L;
        });
    }

    private static boolean isWaiting(Path status) {
        try {
            return StatusFile.open(status).waitId() != 0;
        } catch (IOException e) {
            return false;
        }
    }

    static final class StalledLoop {
        public static void main(String[] args) {
            long[] lines = {0};
            long[] disk = {0};
            try (Cluster cluster = start()) {
                List<Integer> attempts = cluster.foreach(
                                List.of(100, 100),
                                size -> write(size) * TaskContext.current().attempt())
                        .timeout(Duration.ofSeconds(4))
                        .onLog(entry -> {
                            if (lines[0]++ == 0) {
                                awaitWaiting(2, 4500);
                            }
                            disk[0] = lines[0] % 100 == 1 ? Math.max(disk[0], megabytesOnDisk()) : disk[0];
                        })
                        .toList();
                System.out.println(attempts + " " + lines[0] + " " + (disk[0] >= 4 && disk[0] <= 8 + 2 * 2));
            }
        }
    }

    @Test
    @Tag("slow")
    void workersWaitForAStalledCallerWithinTheDiskBudgetAndDoNotTimeOut() throws Exception {
        assertThat(run(StalledLoop.class)).isEqualTo("[100, 100] 20000 true");
    }

    static final class StalledCall {
        public static void main(String[] args) throws Exception {
            PrintStream real = System.out;
            AtomicLong bytes = new AtomicLong();
            System.setOut(new PrintStream(new OutputStream() {
                @Override
                public void write(int one) {
                    write(null, 0, 1);
                }

                @Override
                public void write(byte[] some, int from, int length) {
                    if (bytes.getAndAdd(length) == 0) {
                        awaitWaiting(1, 500);
                    }
                }
            }));
            try (Cluster cluster = start()) {
                real.println(cluster.submit(() -> write(200)).get() + " " + bytes);
            }
        }
    }

    @Test
    @Tag("slow")
    void aCallWaitsForAStalledTerminal() throws Exception {
        assertThat(run(StalledCall.class)).isEqualTo("200 200000000");
    }

    static final class InnerJob {
        public static void main(String[] args) {
            try (Cluster cluster = start()) {
                List<Integer> all = cluster
                        .foreach(List.of(0, 60, 60), BudgetsTest::write)
                        .chunkSize(1)
                        .retries(0)
                        .onLog(entry -> {})
                        .stream()
                        .map(size -> {
                            if (size == 0) {
                                awaitWaiting(1, 100);
                            }
                            return cluster.foreach(List.of(size), i -> i + 1)
                                    .toList()
                                    .get(0);
                        })
                        .toList();
                System.out.println(all);
            }
        }
    }

    @Test
    @Tag("slow")
    void aJobInTheBodyOfAStalledOneGetsAWorkerAndNoRetryIsUsed() throws Exception {
        assertThat(run(InnerJob.class)).isEqualTo("[1, 61, 61]");
    }

    static final class Endless {
        public static void main(String[] args) {
            try (Cluster cluster = start()) {
                Job<Integer, Integer> job = cluster.foreach(
                                List.of(0, 1), i -> i == 1 ? 1 / (i - 1) : write(Integer.MAX_VALUE / 100))
                        .chunkSize(1)
                        .onLog(entry -> {});
                try {
                    job.toList();
                } catch (TaskException e) {
                    System.out.println(e.index() + " " + e.kind());
                }
                try (Stream<Outcome<Integer, Integer>> outcomes =
                        job.timeout(Duration.ofMillis(300)).outcomes()) {
                    outcomes.forEach(
                            outcome -> System.out.println(outcome.error().kind()));
                }
                try {
                    cluster.foreach(List.of(0), i -> write(Integer.MAX_VALUE / 100))
                            .onLog(entry -> Thread.currentThread().interrupt())
                            .toList();
                } catch (CancellationException e) {
                    System.out.println("interrupted " + Thread.interrupted());
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void endlessOutputDefeatsNoFailureTimeoutOrInterrupt() throws Exception {
        assertThat(run(Endless.class).lines()).containsExactly("1 THREW", "TIMED_OUT", "THREW", "interrupted true");
    }

    static final class ChildWrites {
        public static void main(String[] args) {
            long[] next = {1};
            long[] disk = {0};
            try (Cluster cluster = start()) {
                cluster.foreach(
                                List.of(0),
                                i -> new ProcessBuilder(
                                                "sh",
                                                "-c",
                                                "i=0; while [ $i -lt 12000 ]; do i=$((i+1)); echo $i $0; done",
                                                LINE)
                                        .inheritIO()
                                        .start()
                                        .waitFor())
                        .onLog(entry -> {
                            if (next[0] == 1) {
                                awaitWaiting(1, 200);
                            }
                            next[0] += entry.message().equals(next[0] + " " + LINE) ? 1 : 0;
                            disk[0] = next[0] % 100 == 2 ? Math.max(disk[0], megabytesOnDisk()) : disk[0];
                        })
                        .toList();
            }
            System.out.println(next[0] - 1 + " " + (disk[0] < 80));
        }
    }

    @Test
    @Tag("slow")
    void aChildProcessWaitsTooAndLosesNoLine() throws Exception {
        assertThat(run(ChildWrites.class)).isEqualTo("12000 true");
    }

    static final class LargeResults {
        public static void main(String[] args) {
            try (Cluster cluster = start()) {
                Job<Integer, byte[]> job = cluster.foreach(
                                IntStream.range(0, 8).boxed().toList(), i -> new byte[20_000_000 + i])
                        .checkpoint(Path.of(args[0], "journal"));
                for (int run = 0; run < 2; run++) {
                    System.out.println(job.combine(0L, (sum, bytes) -> sum + bytes.length));
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void resultsNearTheLimitAreRecordedAndResumedInTheSameHeap() throws Exception {
        assertThat(run(LargeResults.class).lines()).containsExactly("160000028", "160000028");
    }

    static final class OwnContexts {
        public static void main(String[] args) {
            try (Cluster cluster = start()) {
                List<CompletableFuture<Boolean>> calls = new ArrayList<>();
                for (int i = 0; i < 40_000; i++) {
                    String request = i % 3 == 0 ? null : "r" + i;
                    if (request == null) {
                        MDC.clear();
                    } else {
                        MDC.put("request", request);
                    }
                    calls.add(cluster.submit(() -> Objects.equals(MDC.get("request"), request)));
                }
                System.out.println(
                        calls.stream().filter(CompletableFuture::join).count());
            }
        }
    }

    @Test
    @Tag("slow")
    void eachCallHasItsOwnMdcAndTakesLittleMemoryForIt() throws Exception {
        assertThat(run(OwnContexts.class)).isEqualTo("40000");
    }

    @Test
    void anOutcomeKeepsOnlyTheEndOfItsTasksOutputThoughAllIsPrinted() {
        long[] printed = {0};
        try (Cluster cluster = start()) {
            List<List<LogEntry>> kept = cluster.foreach(List.of(10, 1000), width -> {
                        IntStream.range(0, 12_000)
                                .forEach(line -> System.out.println(String.format("%" + width + "d", line)));
                        return width;
                    })
                    .onLog(entry -> printed[0]++)
                    .outcomes()
                    .map(Outcome::logs)
                    .toList();
            assertThat(printed[0]).isEqualTo(24_000);
            assertThat(kept).extracting(List::size).containsExactly(10_000, 2000);
            assertThat(kept)
                    .allMatch(logs -> logs.get(logs.size() - 1).message().endsWith("11999"));
        }
    }

    static final class HugeInput {
        public static void main(String[] args) {
            try (Cluster cluster = start()) {
                System.out.println(cluster.foreach(List.of(new byte[(1 << 30) + 1], new byte[1]), bytes -> bytes.length)
                        .failsafe());
            }
        }
    }

    @Test
    @Tag("slow")
    void anInputPastTheLimitFailsAlone() throws Exception {
        assertThat(Launched.java("-Xmx1700m", HugeInput.class).expect(0).out())
                .startsWith("2 tasks: 1 succeeded, 1 failed")
                .contains("size limit");
    }

    static final class ReadsAhead {
        public static void main(String[] args) {

            try (Cluster cluster = start()) {
                for (int bytes : new int[] {0, 100_000}) {
                    AtomicLong read = new AtomicLong();
                    try {
                        cluster.foreach(
                                        Stream.generate(() -> read.getAndIncrement() == 0 ? null : new byte[bytes]),
                                        input -> input == null ? Await.<Integer>forEver() : 0)
                                .timeout(Duration.ofSeconds(2))
                                .toList();
                    } catch (TaskException e) {
                        System.out.println(read);
                    }
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void readingWaitsBehindASlowTask() throws Exception {
        List<Long> read = run(ReadsAhead.class).lines().map(Long::valueOf).toList();
        assertThat(read.get(0)).isBetween(2L, 131_072L + ChunkingHints.local(2).maxChunkTasks());
        assertThat(read.get(1) * 100_000)
                .isBetween(200_000L, (16L << 20) + 2 * ChunkingHints.local(2).maxChunkBytes());
    }

    static final class CancelledFlood {
        public static void main(String[] args) throws Exception {
            CountDownLatch stalled = new CountDownLatch(1);
            PrintStream real = System.out;
            System.setOut(new PrintStream(new OutputStream() {
                @Override
                public void write(int one) {
                    Await.until("the end", () -> stalled.getCount() == 0);
                }
            }));
            try (Cluster cluster = start()) {
                Path pid = Path.of(args[0], "pid");
                CompletableFuture<Integer> call = cluster.submit(() -> {
                    Await.write(pid, Await.pid());
                    return write(Integer.MAX_VALUE / 100);
                });
                awaitWaiting(1, 200);
                call.cancel(true);
                Await.exit(Await.number(pid));
                System.setOut(new PrintStream(OutputStream.nullOutputStream()));
                stalled.countDown();
                real.println(cluster.submit(() -> 2).get());
            }
        }
    }

    @Test
    @Tag("slow")
    void cancellingAFloodBehindAStalledTerminalFillsNoHeap() throws Exception {
        assertThat(run(CancelledFlood.class)).isEqualTo("2");
    }

    static final class SleeperFirst {
        public static void main(String[] args) {
            try (Cluster cluster = start();
                    Stream<Integer> results = cluster
                            .foreach(List.of(0, 30), size -> {
                                System.out.println("starting");
                                return size == 0 ? Await.<Integer>forEver() : write(size);
                            })
                            .chunkSize(1)
                            .unordered()
                            .onLog(entry -> {})
                            .stream()) {
                System.out.println(results.findFirst());
            }
        }
    }

    @Test
    void inAFullUnorderedJobASleeperHoldsBackNoOtherTask() throws Exception {
        assertThat(run(SleeperFirst.class)).isEqualTo("Optional[30]");
    }

    static final class HugeMessages {
        public static void main(String[] args) {
            try (Cluster cluster =
                    LocalCluster.builder().workers(1).jvmOptions("-Xmx900m").start()) {
                System.out.println(cluster.foreach(List.of(0, 1, 2), i -> {
                            String text = "x".repeat(i == 2 ? 0 : 100_000_000);
                            if (i == 1) {
                                throw new IllegalArgumentException(text);
                            }
                            LoggerFactory.getLogger("app").warn(text);
                            return i;
                        })
                        .onLog(entry -> System.out.println(entry.message()))
                        .failsafe());
            }
        }
    }

    @Test
    @Tag("slow")
    void aLogEntryOrAnExceptionLargerThanTheHeapCostsAtMostItsTask() throws Exception {
        assertThat(run(HugeMessages.class))
                .contains("A log entry is left out", "3 tasks: 2 succeeded, 1 failed", "IllegalArgumentException");
    }
}
