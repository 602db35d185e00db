package dev.dopar.logging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Checkout;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.log4j.BasicConfigurator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** Programs that log to a file in different ways must write the same file, and only it, as their plain loops do. */
@ExtendWith(LeakCheck.class)
class LoggingLibrariesTest {
    private static final String ALL = System.getProperty("java.class.path");
    private static final String LOG4J2 =
            Launched.classPathWithout("logback") + File.pathSeparator + Checkout.built("log4j") + "/*";

    @TempDir
    Path temp;

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(strings = {"sequential", "checked"})
    void log4j2IsTheSameInTheProgramsOwnJvm(String way) throws Exception {
        log4j2KeepsLevelsContextMarkersAndPlaces(way);
    }

    @ParameterizedTest
    @ValueSource(strings = "workers")
    void log4j2KeepsLevelsContextMarkersAndPlaces(String way) throws Exception {
        Path configuration = Files.writeString(temp.resolve("log4j2.xml"), """
                <Configuration>
                  <Appenders><File name="f" fileName="program.log" append="false">
                    <PatternLayout pattern="%p %c [%t] %X %x %marker %F:%L %m %ex{1}%n"/>
                  </File></Appenders>
                  <Loggers><Root level="info"><AppenderRef ref="f"/></Root></Loggers>
                </Configuration>""");
        assertThat(sameAsPlain(way, LOG4J2, WithLog4j2.class, "-Dlog4j.configurationFile=" + configuration))
                .contains("INFO shop [main] {row=r3, user=ann} [outer, inner] AUDIT WithLog4j2.java:", "detail 003")
                .contains("NOTICE shop", "through SLF4J", "[ann, false, DEBUG, true]")
                .doesNotContain("not shown");
    }

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(strings = {"sequential", "checked"})
    void log4j1IsTheSameInTheProgramsOwnJvm(String way) throws Exception {
        log4j1ThatAnInitializerSetsUpWritesOneFile(way);
    }

    @ParameterizedTest
    @ValueSource(strings = "workers")
    void log4j1ThatAnInitializerSetsUpWritesOneFile(String way) throws Exception {
        assertThat(sameAsPlain(way, ALL, WithLog4j1.class))
                .contains("INFO shop [main] ann 3 outer inner WithLog4j1.java:", "DEBUG shop.detail", "FATAL shop")
                .doesNotContain("not shown");
    }

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(strings = {"subclass", "stream"})
    void otherHandlersAreSetUpInTheProgramToo(String handler) throws Exception {
        aSetUpThatOnlyTasksReachIsDoneInTheProgram(handler);
    }

    @ParameterizedTest
    @ValueSource(strings = "file")
    void aSetUpThatOnlyTasksReachIsDoneInTheProgram(String handler) throws Exception {
        assertThat(sameAsPlain("workers", ALL, WithJul.class, "-Dhandler=" + handler))
                .startsWith("FINE record row 0\nFINE record row 1\n")
                .doesNotContain("not shown");
    }

    @Test
    void logbackGetsThePlaceOfEachCallAndAppliesItsFilters() throws Exception {
        Path configuration = Files.writeString(temp.resolve("logback.xml"), """
                <configuration>
                  <appender name="f" class="ch.qos.logback.core.FileAppender">
                    <file>program.log</file><encoder><pattern>[%t] %X %class %file:%line %msg%n</pattern></encoder>
                  </appender>
                  <turboFilter class="ch.qos.logback.classic.turbo.MDCFilter">
                    <MDCKey>user</MDCKey><Value>secret</Value><OnMatch>DENY</OnMatch>
                  </turboFilter>
                  <turboFilter class="ch.qos.logback.classic.turbo.MarkerFilter">
                    <Marker>AUDIT</Marker><OnMatch>ACCEPT</OnMatch>
                  </turboFilter>
                  <root level="info"><appender-ref ref="f"/></root>
                </configuration>""");
        assertThat(sameAsPlain("workers", ALL, WithLogback.class, "-Dlogback.configurationFile=" + configuration))
                .contains("[main] user=ann dev.dopar.logging.WithLogback WithLogback.java:", "[helper]", "accepted")
                .doesNotContain("denied", "too fine");
    }

    @Test
    @Tag("slow")
    void linesFromAParallelStreamAllArriveFromAFreshWorker() {
        try (Cluster cluster =
                LocalCluster.builder().workers(2).maxTasksPerWorker(1).start()) {
            Set<String> seen = new HashSet<>();
            cluster.foreach(IntStream.range(0, 8), i -> {
                        IntStream.range(0, 10)
                                .parallel()
                                .forEach(k -> LoggerFactory.getLogger("p").error(i + ":" + k));
                        return i;
                    })
                    .onLog(entry -> seen.add(entry.message()))
                    .toList();
            assertThat(seen).hasSize(80);
        }
    }

    @Test
    void aTaskThatConfiguresLoggingOrReadsStdinIsTold() {
        try (Cluster cluster = LocalCluster.start(1)) {
            String file = temp.resolve("left.log").toString();
            List<String> warnings = new ArrayList<>();
            List<Integer> read = cluster.foreach(List.of(0, 1), i -> {
                        BasicConfigurator.configure();
                        int first = System.in.read();
                        java.util.logging.Logger.getLogger("left").addHandler(new java.util.logging.FileHandler(file));
                        return first;
                    })
                    .onLog(entry -> warnings.add(entry.message()))
                    .toList();
            assertThat(read).containsExactly(-1, -1);
            assertThat(warnings)
                    .satisfiesExactly(
                            first -> assertThat(first).startsWith("Task 0 configures logging, which has no effect"),
                            second -> assertThat(second).startsWith("Task 0 reads System.in, which is empty"),
                            third -> assertThat(third).contains("has left a FileHandler open"));
            assertThatThrownBy(() -> cluster.foreach(
                                    List.of(0),
                                    i -> ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger("x")).getName())
                            .toList())
                    .hasMessageContaining("is not logback's");
        }
    }

    @Test
    void aTasksOwnFileIsWritten() throws Exception {
        String file = temp.resolve("own.log").toString();
        try (Cluster cluster = LocalCluster.start(1)) {
            cluster.foreach(List.of(0), i -> {
                        java.util.logging.Handler handler = new java.util.logging.FileHandler(file);
                        java.util.logging.Logger own = java.util.logging.Logger.getLogger("own");
                        own.setUseParentHandlers(false);
                        own.addHandler(handler);
                        own.warning("for this row alone");
                        handler.close();
                        return i;
                    })
                    .toList();
        }
        assertThat(Files.readString(Path.of(file))).contains("for this row alone");
    }

    private String sameAsPlain(String way, String classPath, Class<?> program, String... options) throws Exception {
        String plain = run("plain", classPath, program, options);
        assertThat(run(way, classPath, program, options)).isEqualTo(plain);
        return plain;
    }

    private String run(String way, String classPath, Class<?> program, String... options) throws Exception {
        Path directory = Files.createDirectory(temp.resolve(way));
        Object[] arguments =
                Stream.concat(Stream.of(options), Stream.of(program, way)).toArray();
        Console console =
                new Launched(Launched.javaCommand(classPath, arguments).directory(directory.toFile())).expect(0);
        assertThat(directory.toFile().list()).containsExactly("program.log");
        return Files.readString(directory.resolve("program.log")) + console.out() + console.err();
    }
}
