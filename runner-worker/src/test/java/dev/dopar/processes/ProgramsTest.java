package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.TaskContext;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Checkout;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** Whole programs, each in a JVM of its own. */
@ExtendWith(LeakCheck.class)
class ProgramsTest {
    @TempDir
    Path temp;

    static final class Logs {
        public static void main(String[] args) {
            try (Cluster cluster =
                    LocalCluster.builder().workers(2).jvmOptions("-Dx=a b").start()) {
                System.out.println(cluster.foreach(List.of(1, 2), i -> {
                            LoggerFactory.getLogger("app").info("piece {}", i);
                            LoggerFactory.getLogger("app").trace("off");
                            return List.of(
                                    System.getProperty("x"),
                                    Charset.defaultCharset().name(),
                                    new UUID(0, i).version());
                        })
                        .toList());
            }
        }
    }

    @Test
    void withNoProviderEntriesGoToStderrAndNothingElseDoes() throws Exception {
        Console console = Launched.javaOn(
                        Launched.classPathWithout("logback"), "-Dfile.encoding=ISO-8859-1", Logs.class)
                .expect(0);
        assertThat(console)
                .isEqualTo(new Console(
                        "[[a b, ISO-8859-1, 0], [a b, ISO-8859-1, 0]]\n",
                        "INFO  app - piece 1\nINFO  app - piece 2\n"));
    }

    @Test
    @Tag("slow")
    void underLog4jEntriesGoToLog4jEvenAtDebug() throws Exception {
        Path configuration = Files.writeString(temp.resolve("log4j2.xml"), """
                <Configuration>
                  <Appenders><Console name="c" target="SYSTEM_ERR"><PatternLayout pattern="log4j %c %m%n"/></Console></Appenders>
                  <Loggers><Root level="debug"><AppenderRef ref="c"/></Root></Loggers>
                </Configuration>""");
        String classPath = Launched.classPathWithout("logback") + File.pathSeparator + Checkout.built("log4j") + "/*";
        assertThat(Launched.javaOn(classPath, "-Dlog4j.configurationFile=" + configuration, Logs.class)
                        .expect(0)
                        .err())
                .isEqualTo("log4j app piece 1\nlog4j app piece 2\n");
    }

    @Test
    void aLogbackFileGetsEachEntryOnceAndNoWorkerOpensIt() throws Exception {
        // Any other process that read this configuration would open a file of its own.
        Path logs = Files.createDirectory(temp.resolve("logs"));
        Path configuration = Files.writeString(temp.resolve("logback.xml"), """
                <configuration>
                  <timestamp key="now" datePattern="HHmmssSSS"/>
                  <appender name="f" class="ch.qos.logback.core.FileAppender">
                    <file>DIR/${now}.log</file><encoder><pattern>%logger %msg%n</pattern></encoder>
                  </appender>
                  <root level="debug"><appender-ref ref="f"/></root>
                </configuration>""".replace("DIR", logs.toString()));
        assertThat(Launched.java("-Dlogback.configurationFile=" + configuration, Logs.class)
                        .expect(0)
                        .err())
                .isEmpty();
        assertThat(logs.toFile().listFiles())
                .singleElement()
                .satisfies(file -> assertThat(file).hasContent("app piece 1\napp piece 2\n"));
    }

    @Test
    @Tag("slow")
    void awkwardPathsAndAHugeClassPathMakeNoDifference() throws Exception {
        org.junit.jupiter.api.Assumptions.assumeTrue("UTF-8".equals(System.getProperty("sun.jnu.encoding")));
        Path awkward = Files.createDirectories(temp.resolve("my dir/\u00e9 #1").resolve("long".repeat(30)));
        List<String> entries = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            Path jar = awkward.resolve(entries.size() + ".jar");
            if (entry.endsWith(".jar")) {
                Files.copy(Path.of(entry), jar);
            } else {
                java.util.spi.ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(System.out, System.err, "cf", jar.toString(), "-C", entry, ".");
            }
            entries.add(jar.toString());
        }
        IntStream.range(0, 1300)
                .forEach(i -> entries.add(awkward.resolve("absent" + i).toString()));
        String classPath = String.join(File.pathSeparator, entries);
        assertThat(classPath.length()).isGreaterThan(200_000);
        Path arguments = Files.writeString(temp.resolve("arguments"), "-cp \"" + classPath + "\"");
        assertThat(Launched.javaOn(".", "@" + arguments, "-Djava.io.tmpdir=" + awkward, Logs.class)
                        .expect(0)
                        .err())
                .contains("piece 2");
        assertThat(awkward).isDirectoryNotContaining("glob:**/dopar-*");
    }

    @Test
    void aSourceFileRunsUnderTheJavaLauncher() throws Exception {
        Path source = Files.writeString(temp.resolve("Main.java"), """
                import dev.dopar.*;
                public class Main {
                    static { System.out.println("banner"); }
                    static final Cluster CLUSTER = dev.dopar.local.LocalCluster.start(1);
                    static int factor = 1;
                    record Box(int n) {}
                    public static void main(String[] args) {
                        factor = 3;
                        System.out.println(CLUSTER.submit(() -> 1).join() + " " + CLUSTER.foreach(java.util.List.of(2), i -> new Box(i * factor)).toList());
                    }
                }""");
        assertThat(Launched.java(source).expect(0)).isEqualTo(new Console("banner\n1 [Box[n=6]]\n", ""));
    }

    @Test
    void aJshellScriptsVariablesReachTheTask() throws Exception {
        Path script = Files.writeString(temp.resolve("script.jsh"), """
                var cluster = dev.dopar.local.LocalCluster.start(1);
                int factor = 3;
                int scaled(int i) { return i * factor; }
                System.out.println(cluster.foreach(List.of(1, 2), i -> scaled(i)).toList());
                factor = 5;
                System.out.println(cluster.foreach(List.of(1, 2), i -> i * factor).toList());
                cluster.close();
                /exit
                """);
        String classPath = System.getProperty("java.class.path");
        ProcessBuilder jshell = new ProcessBuilder(
                Path.of(Launched.JAVA).resolveSibling("jshell").toString(),
                "-J-Djava.util.prefs.userRoot=" + temp,
                "--class-path",
                classPath,
                script.toString());
        assertThat(new Launched(jshell).expect(0).out()).isEqualTo("[3, 6]\n[5, 10]\n");
    }

    static final class Busy {
        public static void main(String[] args) {
            Path directory = Path.of(args[0]);
            Cluster cluster = LocalCluster.start(2);
            cluster.submit(() -> {
                        Await.write(
                                directory.resolve("child"),
                                new ProcessBuilder("sleep", "600").start().pid());
                        return Await.spin();
                    })
                    .join();
        }
    }

    @Test
    void nothingOutlivesAKilledProgram() throws Exception {
        Path scratch = Files.createDirectory(temp.resolve("tmp"));
        try (Launched program = Launched.java("-Djava.io.tmpdir=" + scratch, Busy.class, temp)) {
            Await.file(temp.resolve("child"));
            List<ProcessHandle> offspring = program.process.descendants().toList();
            assertThat(offspring).hasSize(3);
            program.process.destroyForcibly();
            offspring.forEach(process -> Await.exit(process.pid()));
            assertThat(scratch).isEmptyDirectory();
        }
    }

    static final class Freezes {
        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.start(2)) {
                cluster
                        .foreach(List.of("frozen", "silent"), how -> {
                            if (how.equals("silent")) {
                                Thread.sleep(4000);
                            } else if (TaskContext.current().attempt() == 1) {
                                Launched.signal("STOP", Await.pid());
                                Await.forEver();
                            }
                            return how + TaskContext.current().attempt();
                        })
                        .stream()
                        .forEach(System.out::println);
            }
        }
    }

    @Test
    @Tag("slow")
    void aFrozenWorkerIsReplacedAndASilentOneIsNot() throws Exception {
        assertThat(Launched.java("-Ddopar.frozenSeconds=2", Freezes.class)
                        .expect(0)
                        .out())
                .isEqualTo("frozen2\nsilent1\n");
    }

    static final class Bounded {
        public static void main(String[] args) {
            try (Cluster cluster = LocalCluster.start(2)) {
                long sum = cluster.foreach(LongStream.range(0, 50_000_000), i -> {
                            if (i == 0) {
                                Thread.sleep(2000);
                            }
                            return i;
                        })
                        .combine(0L, Long::sum);
                System.out.println(sum);
                System.out.println(linesInOrder(cluster, Path.of(args[0])));
                System.out.println(cluster.foreach(
                                Stream.generate(() -> new byte[2_000_000]).limit(200), bytes -> bytes.length)
                        .combine(0L, Long::sum));
                System.out.println(
                        cluster.foreach(IntStream.range(0, 20_200), i -> new byte[i < 20_000 ? 0 : 2_000_000])
                                .combine(0L, (total, bytes) -> total + bytes.length));
                System.out.println(cluster.foreach(List.of(40_000_000, 1), size -> new byte[size])
                        .failsafe());
            }
        }

        /** Four hundred megabytes of text, all written while task 0 waits. */
        private static long linesInOrder(Cluster cluster, Path written) {
            long[] next = {0};
            cluster.foreach(IntStream.rangeClosed(0, 100), i -> {
                        if (i == 0) {
                            Await.file(written);
                        }
                        for (int line = 0; line < 1000 && i > 0; line++) {
                            System.out.println(((i - 1) * 1000 + line) + " " + "x".repeat(4000));
                        }
                        if (i == 100) {
                            Await.touch(written);
                        }
                        return i;
                    })
                    .onLog(entry -> next[0] += entry.message().startsWith(next[0] + " ") ? 1 : 0)
                    .toList();
            return next[0];
        }
    }

    @Test
    @Tag("slow")
    void memoryIsBoundedInASmallProgram() throws Exception {
        assertThat(Launched.java("-Xmx128m", Bounded.class, temp.resolve("written"))
                        .expect(0)
                        .out())
                .startsWith("1249999975000000\n100000\n400000000\n400000000\n2 tasks: 1 succeeded, 1 failed")
                .contains("size limit");
    }

    static final class Resumes {
        public static void main(String[] args) {
            Set<String> words = Set.of("a", "b", "c", "d", "e", "f", "g");
            try (Cluster cluster = Cluster.sequential()) {
                long[] ran = {0};
                int sum = cluster.foreach(IntStream.range(0, 2000), i -> {
                            System.out.println(i);
                            return words.size();
                        })
                        .checkpoint(Path.of(args[0]))
                        .onLog(entry -> ran[0]++)
                        .combine(0, Integer::sum);
                System.out.println(sum + " " + ran[0]);
            }
        }
    }

    @Test
    @Tag("slow")
    void aFullDiskGivesAClearErrorAndTheJobResumesInAnotherJvm() throws Exception {
        Path journal = temp.resolve("journal");
        List<String> limited = new ArrayList<>(List.of("sh", "-c", "ulimit -f 64; exec \"$@\"", "sh"));
        limited.addAll(
                Launched.javaCommand(System.getProperty("java.class.path"), "-XX:-UsePerfData", Resumes.class, journal)
                        .command());
        assertThat(new Launched(new ProcessBuilder(limited)).expect(1).err())
                .contains("Cannot write to the checkpoint", "earlier records are intact");
        assertThat(Launched.java(Resumes.class, journal).expect(0).out()).matches("14000 1[0-8]\\d\\d\n");
    }

    static final class FirstJobsAtOnce {
        public static void main(String[] args) throws InterruptedException {
            try (Cluster cluster = LocalCluster.start(1)) {
                List<Thread> callers = Stream.generate(() -> new Thread(() -> System.out.print(
                                cluster.foreach(List.of(1), i -> i).toList())))
                        .limit(4)
                        .toList();
                callers.forEach(Thread::start);
                for (Thread caller : callers) {
                    caller.join();
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void firstJobsFromSeveralThreadsDrawNoComplaintFromSlf4j() throws Exception {
        assertThat(Launched.java(FirstJobsAtOnce.class).expect(0)).isEqualTo(new Console("[1][1][1][1]", ""));
    }
}
