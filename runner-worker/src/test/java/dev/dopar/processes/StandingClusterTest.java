package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Key;
import dev.dopar.Task;
import dev.dopar.TaskContext;
import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.launch.Version;
import dev.dopar.internal.backend.standing.ClusterHome;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Plugin;
import dev.dopar.support.Standing;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
class StandingClusterTest {
    private static Launched supervisor;

    @TempDir
    Path temp;

    @BeforeAll
    static void start() throws IOException {
        supervisor = Standing.start("shared", 2, "-XX:MaxMetaspaceSize=24m");
    }

    @AfterAll
    static void stop() throws Exception {
        Standing.stop(supervisor);
    }

    private Task<Integer, Object> version(int number) throws Exception {
        return Plugin.load(
                Plugin.compile(
                        temp.resolve("v" + number),
                        "static final int VERSION = " + number + "; public static Task<Integer, Object> task() {"
                                + " return i -> { System.out.println(VERSION); return VERSION + \"\" + Key.of(\"x\").get(); }; }"));
    }

    @Test
    void twoProgramsAtOnceEachRunTheirOwnCodeExportsAndLogs() throws Exception {
        try (Cluster first = LocalCluster.connect("shared");
                Cluster second = LocalCluster.connect("shared")) {
            List<Set<String>> logs = List.of(new HashSet<>(), new HashSet<>());
            first.env().put(Key.of("x"), "a");
            second.env().put(Key.of("x"), "b");
            Iterator<Object> ones =
                    first
                            .foreach(Stream.generate(() -> 0), version(1))
                            .onLog(e -> logs.get(0).add(e.message()))
                            .stream()
                            .iterator();
            Iterator<Object> twos =
                    second
                            .foreach(Stream.generate(() -> 0), version(2))
                            .onLog(e -> logs.get(1).add(e.message()))
                            .stream()
                            .iterator();
            for (int i = 0; i < 20_000; i++) {
                assertThat(ones.next() + " " + twos.next()).isEqualTo("1a 2b");
            }
            assertThat(logs).containsExactly(Set.of("1"), Set.of("2"));
        }
    }

    @Test
    @Tag("slow")
    void fiveHundredVersionsOfTheCodeFitInLittleMetaspace() throws Exception {
        String ballast = IntStream.range(0, 1500)
                .mapToObj(i -> "static int m" + i + "() { return " + i + "; }")
                .collect(Collectors.joining());
        Path classes = Plugin.compile(
                temp,
                ballast + " static final ThreadLocal<Plugin> HELD = ThreadLocal.withInitial(Plugin::new);"
                        + " public static Task<Integer, Object> task() { return i -> HELD.get() == null ? 0 : ProcessHandle.current().pid(); }");
        Set<Object> pids = new HashSet<>();
        for (int program = 0; program < 50; program++) {
            try (Cluster cluster = LocalCluster.connect("shared")) {
                for (int job = 0; job < (program == 0 ? 451 : 1); job++) {
                    pids.addAll(cluster.foreach(List.of(0), Plugin.load(classes))
                            .retries(0)
                            .toList());
                }
            }
        }
        assertThat(pids).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    @Tag("slow")
    void workersThatOtherProgramsUseUpDoNotCountAgainstAnIdleOne() throws IOException {
        try (Cluster idle = LocalCluster.connect("shared")) {
            for (int program = 0; program < 8; program++) {
                long pid;
                try (Cluster careless = LocalCluster.connect("shared")) {
                    pid = careless.submit(() -> {
                                new Thread(() -> LockSupport.park()).start();
                                return Await.pid();
                            })
                            .join();
                }
                Await.exit(pid);
            }
            assertThat(idle.submit(() -> 1).join()).isEqualTo(1);
        }
    }

    static final class Hog {
        public static void main(String[] args) {
            Path directory = Path.of(args[0]);
            LocalCluster.connect("shared")
                    .foreach(List.of(0, 1), i -> {
                        Await.touch(directory.resolve("hog" + i));
                        return Await.spin();
                    })
                    .toList();
        }
    }

    @Test
    void aProgramThatIsKilledFreesItsWorkers() throws Exception {
        try (Launched hog = Launched.java(Hog.class, temp)) {
            Await.file(temp.resolve("hog0"));
            Await.file(temp.resolve("hog1"));
            try (Cluster cluster = LocalCluster.connect("shared")) {
                CompletableFuture<Integer> waiting = cluster.submit(() -> 7);
                hog.process.destroyForcibly().waitFor();
                assertThat(waiting.get()).isEqualTo(7);
                cluster.everywhere(() -> 0);
            }
        }
        // The next program sweeps up the killed one's directory.
        LocalCluster.connect("shared").close();
    }

    static final class RelativeReader {
        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.connect("shared")) {
                cluster.foreach(List.of(1), i -> i).toList();
                System.err.println("before any file");
                cluster.foreach(List.of("a.txt"), name -> Files.exists(Path.of(name)))
                        .toList();
            }
        }
    }

    @Test
    void aWarningSaysWhichDirectoryCounts() throws Exception {
        ProcessBuilder elsewhere = Launched.javaCommand(System.getProperty("java.class.path"), RelativeReader.class)
                .directory(temp.toFile());
        assertThat(new Launched(elsewhere).expect(0).err())
                .startsWith("before any file")
                .contains("against the cluster's directory, " + Path.of("").toAbsolutePath());
    }

    @Test
    void whenTheSupervisorIsKilledJobsFailWorkersExitAndItCanStartAgain() throws Exception {
        Path pid = temp.resolve("pid");
        try (Launched doomed = Standing.start("doomed", 1);
                Cluster cluster = LocalCluster.connect("doomed")) {
            CompletableFuture<Object> call = cluster.submit(() -> {
                Await.write(pid, Await.pid());
                return Await.spin();
            });
            long worker = Await.number(pid);
            doomed.process.destroyForcibly().waitFor();
            assertThatThrownBy(call::join).hasMessageContaining("The cluster \"doomed\" has stopped");
            Await.exit(worker);
        }
        assertThatThrownBy(() -> LocalCluster.connect("doomed"))
                .hasMessage("No cluster named \"doomed\" is running. Start it with: dopar cluster start --name doomed");
        Standing.stop(Standing.start("doomed", 1));
    }

    @Test
    void anotherVersionIsToldSoAndNonsenseIsDropped() throws IOException {
        try (SupervisorChannel old = ClusterHome.named("shared").connect();
                SupervisorChannel nonsense = ClusterHome.named("shared").connect()) {
            old.send("attach", "dopar 0.0.1", 1, "socket", "old");
            nonsense.send("worker", "x");
            assertThat(old.read(0)).containsExactly("mismatch", Version.compatibility());
            assertThatThrownBy(() -> nonsense.read(0)).isInstanceOf(EOFException.class);
        }
    }

    static final class Floods {
        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.connect("shared")) {
                String directory = args[0];
                long[] finished = {0};
                List<Integer> sizes = cluster
                        .foreach(List.of(0, 1), i -> {
                            if (TaskContext.current().attempt() == 1) {
                                Await.touch(Path.of(directory, "started" + i));
                            }
                            Await.file(Path.of(directory, "suspended"));
                            for (int line = 0; line < 2000; line++) {
                                System.out.println("x".repeat(10_000));
                            }
                            System.out.println("finished");
                            return new byte[1_000_000];
                        })
                        .chunkSize(1)
                        .retries(0)
                        .timeout(Duration.ofSeconds(30))
                        .onLog(entry -> finished[0] += entry.message().equals("finished") ? 1 : 0)
                        .stream()
                        .map(bytes -> bytes.length)
                        .toList();
                System.out.println(sizes + " " + finished[0]);
            }
        }
    }

    @Test
    @Tag("slow")
    void aSuspendedProgramHoldsUpNoOtherAndThenGoesOn() throws Exception {
        try (Launched suspended = Launched.java(Floods.class, temp)) {
            Await.file(temp.resolve("started0"));
            Await.file(temp.resolve("started1"));
            Launched.signal("STOP", suspended.process.pid());
            Await.touch(temp.resolve("suspended"));
            try (Cluster cluster = LocalCluster.connect("shared")) {
                assertThat(cluster.foreach(List.of(1, 2), i -> -i)
                                .timeout(Duration.ofSeconds(20))
                                .toList())
                        .containsExactly(-1, -2);
            }
            Launched.signal("CONT", suspended.process.pid());
            assertThat(suspended.expect(0).out()).isEqualTo("[1000000, 1000000] 2\n");
        }
    }

    @Test
    void aProgramThatDetachesEndsItsOwnChildProcessesAndNoOthers() throws Exception {
        List<Long> mine;
        try (Cluster cluster = LocalCluster.connect("shared")) {
            mine = startChildren(cluster);
            List<Long> others;
            try (Cluster other = LocalCluster.connect("shared")) {
                others = startChildren(other);
            }
            others.forEach(Await::exit);
            assertThat(mine).allMatch(Await::isRunning);
        }
        mine.forEach(Await::exit);
    }

    /** On each worker. */
    private List<Long> startChildren(Cluster cluster) throws IOException {
        Path met = Files.createTempDirectory(temp, "met");
        return cluster.foreach(List.of(0, 1), i -> {
                    Await.touch(met.resolve("task" + i));
                    Await.file(met.resolve("task" + (1 - i)));
                    return new ProcessBuilder("sleep", "600").start().pid();
                })
                .chunkSize(1)
                .toList();
    }
}
