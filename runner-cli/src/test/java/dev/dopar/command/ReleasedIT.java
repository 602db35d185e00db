package dev.dopar.command;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** What release 0.1.0 recorded must resume on every later build. The README beside the fixtures describes them. */
@ExtendWith(LeakCheck.class)
class ReleasedIT {
    private static final Path FIXTURES = Dopar.ROOT.resolve("runner-cli/src/test/resources/dev/dopar/released/0.1.0");
    private static final Path EXPECTED = FIXTURES.resolve("expected");

    @TempDir
    Path temp;

    @Test
    void finishedCheckpointsGiveTheirValuesAndLogsAndRunNothing() throws Exception {
        copy("program");
        Console console = take("echo", "moved", "unseeded", "seeded");
        assertRestored("echo", "echo");
        assertRestored("moved", "echo");
        assertRestored("unseeded", "unseeded");
        assertRestored("seeded", "seeded");
        assertThat(console.out()).isEmpty();
        assertThat(console.err()).doesNotContain("on stderr", "with details", "damaged");
    }

    @Test
    void aHalfDoneCheckpointRunsTheRestOnce() throws Exception {
        copy("program");
        take("half");
        assertThat(lines("half.ran")).containsExactlyInAnyOrderElementsOf(expected("half.ran"));
        assertThat(lines("half.txt")).containsExactlyElementsOf(expected("half.txt"));
        take("half");
        assertRestored("half", "half");
    }

    @Test
    void aChangedTaskIsRefusedAndCostsNoResult() throws Exception {
        copy("program");
        take("changes", "seeded");
        assertThat(lines("changes.txt"))
                .allMatch(line -> line.contains("The task has changed"))
                .satisfiesExactly(
                        line -> assertThat(line).startsWith("capture:").contains("captures"),
                        line -> assertThat(line)
                                .startsWith("value within a capture:")
                                .contains("captures"),
                        line -> assertThat(line).startsWith("job export:").contains("ofJob"),
                        line -> assertThat(line).startsWith("cluster export:").contains("ofCluster"),
                        line -> assertThat(line).startsWith("static:").contains("Statics.factor"),
                        line -> assertThat(line).startsWith("final map:").contains("Statics.TABLE"),
                        line -> assertThat(line).startsWith("final object:").contains("Statics.SETTINGS"),
                        line -> assertThat(line).startsWith("enum state:").contains("Statics.Mode.FAST"),
                        line -> assertThat(line).startsWith("seed:").contains("its seed"));
        assertThat(lines("changes.ran")).isEmpty();
        assertRestored("seeded", "seeded");
    }

    @Test
    void aBatchOfAMethodResumes() throws Exception {
        copy("method");
        assertThat(resume("orders.csv", "--seed", "7", "--task", "Order.java").err())
                .contains("4 ok (4 from the journal), 0 failed");
        assertThat(temp.resolve("ran")).doesNotExist();
        assertThat(lines("out.csv")).containsExactlyElementsOf(expected("method.csv"));
    }

    @Test
    void aBatchOfACommandResumesAndRunsOnlyANewRow() throws Exception {
        copy("command");
        String[] command = {"--", "sh", "shout.sh", "{id}", "{word}"};
        assertThat(resume("words.csv", command).err()).contains("4 ok (4 from the journal), 0 failed");
        assertThat(temp.resolve("ran")).doesNotExist();
        assertThat(lines("out.csv")).containsExactlyElementsOf(expected("command.csv"));

        Files.writeString(temp.resolve("words.csv"), "5,new,\n", APPEND);
        assertThat(resume("words.csv", command).err()).contains("5 ok (4 from the journal), 0 failed");
        assertThat(lines("ran")).containsExactly("5");
        assertThat(lines("out.csv"))
                .startsWith(expected("command.csv").toArray(String[]::new))
                .endsWith("5,new,,0,NEW,ok,,,1");
    }

    private void assertRestored(String step, String like) throws IOException {
        assertThat(lines(step + ".ran")).as("the tasks that ran in %s", step).isEmpty();
        assertThat(lines(step + ".txt"))
                .as("the results of %s", step)
                .containsExactlyElementsOf(expected(like + ".txt"));
    }

    private Console take(String... steps) throws Exception {
        return dopar(List.of("run", "--classpath", "program.jar", "released.Program"), steps);
    }

    private Console resume(String table, String... task) throws Exception {
        return dopar(List.of("batch", table, "--workers", "1", "--resume", "-o", "out.csv"), task);
    }

    private Console dopar(List<String> first, String... rest) throws Exception {
        return Dopar.in(temp, Stream.concat(first.stream(), Stream.of(rest)).toArray())
                .expect(0);
    }

    private void copy(String folder) throws IOException {
        try (Stream<Path> files = Files.list(FIXTURES.resolve(folder))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Files.copy(file, temp.resolve(file.getFileName()));
            }
        }
    }

    private List<String> lines(String name) throws IOException {
        return Files.readAllLines(temp.resolve(name));
    }

    private static List<String> expected(String name) throws IOException {
        return Files.readAllLines(EXPECTED.resolve(name));
    }
}
