package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Call;
import dev.dopar.Cluster;
import dev.dopar.LogEntry;
import dev.dopar.ShippingException;
import dev.dopar.TaskContext;
import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.worker.Worker;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.Externalizable;
import java.io.File;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** Every wait has an end, and one party's trouble stays its own. */
@ExtendWith(LeakCheck.class)
class ContainmentTest {
    @TempDir
    Path temp;

    static final class FatalToLoad {
        static {
            if (System.getenv(ProcessTree.MARK) != null) {
                Runtime.getRuntime().halt(134);
            }
        }

        private FatalToLoad() {}

        static Call<Integer> call() {
            return () -> 1;
        }
    }

    static final class Unreadable implements Externalizable {
        static Unreadable held;
        Thread stays = Thread.currentThread();

        public Unreadable() {}

        @Override
        public void writeExternal(ObjectOutput out) {}

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            throw new IOException("no licence");
        }
    }

    @Test
    void aCallWhoseClassOrStaticFieldIsBrokenFailsNoOther() throws Exception {
        Path go = temp.resolve("go");
        try (Cluster cluster = LocalCluster.start(2)) {
            CompletableFuture<Integer> slow = cluster.submit(() -> {
                Await.file(go);
                return TaskContext.current().attempt();
            });
            assertThatThrownBy(cluster.submit(FatalToLoad.call())::get).cause().hasMessageContaining("exit code 134");
            Unreadable.held = new Unreadable();
            assertThatThrownBy(cluster.submit(() -> Unreadable.held == null)::get)
                    .cause()
                    .isInstanceOf(ShippingException.class)
                    .hasMessageContaining("no licence");
            assertThat(cluster.submit(() -> 2).get()).isEqualTo(2);
            Await.touch(go);
            assertThat(slow.get()).isEqualTo(1);
        }
    }

    private static int printAllTheWayDown(int depth) {
        try {
            return printAllTheWayDown(depth + 1) + 1;
        } finally {
            System.out.println("leaving " + depth);
        }
    }

    @Test
    @Tag("slow")
    void aStackOverflowInTheMiddleOfOutputCostsOneTaskAndTearsNoLine() {
        try (Cluster cluster = LocalCluster.start(2)) {
            List<String> lines = new ArrayList<>();
            String report = cluster.foreach(IntStream.range(0, 20), i -> i % 5 == 2 ? printAllTheWayDown(0) : i)
                    .onLog(entry -> lines.add(entry.message()))
                    .failsafe()
                    .toString();
            assertThat(report).contains("16 succeeded", "4 x java.lang.StackOverflowError");
            assertThat(lines)
                    .allMatch(line -> line.matches("leaving \\d+"))
                    .filteredOn("leaving 0"::equals)
                    .hasSize(4);
        }
    }

    @Test
    void whileTheInputBlocksWhatWasReadRunsAndIsRecorded() throws Exception {
        Path journal = temp.resolve("journal");
        AtomicInteger read = new AtomicInteger();
        try (Cluster cluster = LocalCluster.start(2)) {
            Stream<Integer> input = Stream.generate(() -> {
                int next = read.getAndIncrement();
                // Each input comes only when the one before it is in the checkpoint.
                Await.until(
                        "result " + next + " is recorded",
                        () -> next == 0
                                || Files.readString(journal, StandardCharsets.ISO_8859_1)
                                        .contains("(" + (next - 1) + ")"));
                return next;
            });
            assertThat(cluster.foreach(input.limit(30), i -> "(" + i + ") ")
                            .chunkSize(10)
                            .checkpoint(journal)
                            .toList())
                    .hasSize(30);
        }
    }

    static final class Cleaned {
        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.start(2)) {
                long[] captured = new long[100_000];
                cluster.foreach(List.of(0), i -> captured[i]).toList();
                for (File ours : new File(args[0]).listFiles()) {
                    PrivateTempDirectory.deleteTree(ours.toPath());
                }
                captured[3] = 1;
                System.out.println(cluster.foreach(IntStream.range(0, 10), i -> {
                            if (captured[i] == 1) {
                                Runtime.getRuntime().halt(3);
                            }
                            return new byte[3_000_000];
                        })
                        .failsafe());
            }
        }
    }

    @Test
    void aClusterOutlivesTheCleaningOfItsTemporaryDirectory() throws Exception {
        assertThat(Launched.java("-Djava.io.tmpdir=" + temp, Cleaned.class, temp)
                        .expect(0)
                        .out())
                .startsWith("10 tasks: 9 succeeded, 1 failed");
        assertThat(temp).isEmptyDirectory();
    }

    static final class CleanedWhileBusy {
        public static void main(String[] args) {
            Path started = Path.of(args[1], "started");
            Path released = Path.of(args[1], "released");
            try (Cluster cluster = LocalCluster.start(1)) {
                CompletableFuture<Integer> busy = cluster.submit(() -> {
                    Await.touch(started);
                    Await.file(released);
                    return 7;
                });
                Await.file(started);
                long[] captured = new long[100_000];
                captured[1] = 5;
                // By the second input, the busy worker has been told where the capture lies, but has not looked.
                Stream<Integer> inputs = Stream.of(0, 1).peek(i -> {
                    if (i == 1) {
                        for (File ours : new File(args[0]).listFiles()) {
                            for (File shelf : ours.listFiles((in, name) -> name.startsWith("shelf"))) {
                                System.out.print(shelf.delete() + " ");
                            }
                        }
                        Await.touch(released);
                    }
                });
                System.out.println(
                        cluster.foreach(inputs, i -> captured[i]).chunkSize(1).toList() + " " + busy.join());
            }
        }
    }

    @Test
    void aCaptureThatIsCleanedAwayOnItsWayToAWorkerIsSentAgain() throws Exception {
        Path cleaned = Files.createDirectory(temp.resolve("cleaned"));
        Console console = Launched.java("-Djava.io.tmpdir=" + cleaned, CleanedWhileBusy.class, cleaned, temp)
                .expect(0);
        assertThat(console.out()).isEqualToIgnoringNewLines("true [0, 5] 7");
    }

    static final class NeverConnects {
        public static void main(String[] args) throws Exception {
            // A JVM waits at its start for this file of options, once it is a pipe that nobody writes.
            Path options = Files.writeString(Path.of(args[0], "options"), "");
            try (Cluster cluster = LocalCluster.builder()
                    .workers(1)
                    .jvmOptions("-XX:VMOptionsFile=" + options)
                    .start()) {
                Files.delete(options);
                new ProcessBuilder("mkfifo", options.toString()).start().waitFor();
                cluster.foreach(List.of(0), i -> {
                            Runtime.getRuntime().halt(3);
                            return i;
                        })
                        .toList();
            } catch (IllegalStateException e) {
                System.out.println(e.getMessage());
            }
        }
    }

    @Test
    @Tag("slow")
    void aReplacementThatNeverConnectsEndsTheJobWithTheCause() throws Exception {
        assertThat(Launched.java("-Ddopar.frozenSeconds=1", NeverConnects.class, temp)
                        .expect(0)
                        .out())
                .contains("Workers keep dying", "had not connected");
    }

    static final class Suspended {
        public static void main(String[] args) {
            String directory = args[1];
            try (Cluster cluster = args[0].equals("local") ? LocalCluster.start(1) : Cluster.sequential()) {
                System.out.println(cluster.foreach(List.of(0), i -> {
                            Await.write(Path.of(directory, "pid"), Await.pid());
                            Await.file(Path.of(directory, "go"));
                            // Time for a wrong timeout to strike.
                            Thread.sleep(200);
                            return "done";
                        })
                        .timeout(Duration.ofSeconds(3))
                        .toList());
            }
        }
    }

    @Test
    @Tag("slow")
    void timeSpentSuspendedIsNotATasksTime() throws Exception {
        for (String kind : List.of("local", "sequential")) {
            Path directory = Files.createDirectory(temp.resolve(kind));
            try (Launched program = Launched.java(Suspended.class, kind, directory)) {
                long worker = Await.number(directory.resolve("pid"));
                Launched.signal("STOP", program.process.pid());
                Launched.signal("STOP", worker);
                long stoppedAt = System.nanoTime();
                Await.until("the timeout has passed", () -> System.nanoTime() - stoppedAt > 3_500_000_000L);
                Await.touch(directory.resolve("go"));
                Launched.signal("CONT", worker);
                Launched.signal("CONT", program.process.pid());
                assertThat(program.expect(0).out()).as(kind).isEqualTo("[done]\n");
            }
        }
    }

    @Test
    void aWorkerKeepsTryingASocketThatDoesNotListenYet() throws Exception {
        Path socket = Files.createFile(temp.resolve("socket"));
        Files.createFile(temp.resolve("worker-1.out"));
        try (Launched worker = Launched.java(
                        "-D" + WorkerCommandLine.PARENT + "=" + Await.pid(), Worker.class, "local", socket, temp, 1);
                ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            Await.file(temp.resolve("worker-1.status"));
            Await.until("it has been refused", () -> isRetrying(worker));
            Files.delete(socket);
            server.bind(UnixDomainSocketAddress.of(socket)).configureBlocking(false);
            Await.until("it connects", () -> {
                try (SocketChannel peer = server.accept()) {
                    return peer != null;
                }
            });
        }
    }

    private static boolean isRetrying(Launched worker) throws Exception {
        assertThat(worker.process.isAlive()).isTrue();
        String jcmd = Path.of(Launched.JAVA).resolveSibling("jcmd").toString();
        try (Launched stacks =
                new Launched(new ProcessBuilder(jcmd, Long.toString(worker.process.pid()), "Thread.print"))) {
            stacks.process.waitFor();
            return stacks.out().matches("(?s).*parkNanos[^\n]*\n[^\n]*ControlLoop.connect.*");
        }
    }

    @Test
    void aLoggingEventWithoutArgumentsKeepsItsCause() {
        try (Cluster cluster = LocalCluster.start(1)) {
            List<LogEntry> entries = new ArrayList<>();
            cluster.foreach(List.of(0), i -> {
                        LoggerFactory.getLogger("app")
                                .atWarn()
                                .setCause(new IOException("why"))
                                .log("plain");
                        return i;
                    })
                    .onLog(entries::add)
                    .toList();
            assertThat(entries.get(0).throwable()).hasMessage("why");
        }
    }

    @Test
    void whatAThreadWritesAsTasksEndIsNotLostInAnUnorderedJob() {
        Path done = temp.resolve("done");
        AtomicInteger lines = new AtomicInteger();
        try (Cluster cluster = LocalCluster.start(1)) {
            cluster.foreach(IntStream.range(0, 3000), i -> {
                        if (i == 0) {
                            new Thread(() -> {
                                        for (int line = 0; line < 3000; line++) {
                                            System.out.println(line);
                                            LockSupport.parkNanos(50_000);
                                        }
                                        Await.touch(done);
                                    })
                                    .start();
                        } else if (i == 2999) {
                            Await.file(done);
                        }
                        return i;
                    })
                    .chunkSize(1)
                    .unordered()
                    .onLog(entry -> lines.incrementAndGet())
                    .toList();
        }
        assertThat(lines).hasValue(3000);
    }

    static final class ChangesAStatic {
        static int round;

        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.start(1)) {
                for (round = 0; round < 4; round++) {
                    System.out.print(cluster.submit(() -> round).join());
                }
            }
        }
    }

    @Test
    void whatTheProgramChangesBetweenCallsIsNoLostWrite() throws Exception {
        assertThat(Launched.java(ChangesAStatic.class).expect(0)).isEqualTo(new Console("0123", ""));
    }

    static final class LeavesAWriter {
        public static void main(String[] args) throws Exception {
            PrintStream real = System.out;
            Path go = Path.of(args[0], "go");
            Path written = Path.of(args[0], "written");
            CountDownLatch stalled = new CountDownLatch(1);
            System.setOut(new PrintStream(new OutputStream() {
                @Override
                public void write(int one) {
                    Await.until("the end", () -> stalled.getCount() == 0);
                }
            }));
            try (Cluster cluster = LocalCluster.start(1)) {
                cluster.foreach(List.of(0), i -> {
                            new Thread(() -> {
                                        Await.file(go);
                                        for (int line = 0; line < 3000; line++) {
                                            System.out.println("x".repeat(10_000));
                                        }
                                        Await.touch(written);
                                    })
                                    .start();
                            return i;
                        })
                        .toList();
                Await.touch(go);
                Await.file(written);
                real.println(cluster.foreach(List.of(1), i -> -i).toList());
                System.setOut(new PrintStream(OutputStream.nullOutputStream()));
                stalled.countDown();
            }
        }
    }

    @Test
    @Tag("slow")
    void aLeftoverThreadBehindAStalledTerminalHoldsUpNoJob() throws Exception {
        Console console = Launched.java(LeavesAWriter.class, temp).expect(0);
        assertThat(console.out()).isEqualTo("[-1]\n");
        assertThat(console.err()).contains("some is left out");
    }
}
