package dev.dopar.command;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.dopar.support.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each release recorded must resume on every later build. The README beside the fixtures describes them. */
class ReleasedIT extends InADirectory {
    private static final Path FIXTURES = Dopar.ROOT.resolve("runner-cli/src/test/resources/dev/dopar/released");
    private static final String FIRST = "44307ab";
    private static final String SECOND = "7d2701e";

    private Path expected;

    @ParameterizedTest
    @ValueSource(strings = {FIRST, SECOND})
    void checkpointsResumeAndRefuseAChangedTask(String release) throws Exception {
        copyCheckpoints(release);
        // The refusals come before "seeded", to show that they have cost it no result.
        Console console = take("echo", "moved", "unseeded", "changes", "seeded");
        assertRestored("echo", "echo");
        assertRestored("moved", "echo");
        assertRestored("unseeded", "unseeded");
        assertRestored("seeded", "seeded");
        assertThat(console.out()).isEmpty();
        assertThat(console.err()).doesNotContain("on stderr", "with details", "damaged");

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
    }

    @ParameterizedTest
    @ValueSource(strings = {FIRST, SECOND})
    @Tag("slow")
    void aHalfDoneCheckpointRunsTheRestOnce(String release) throws Exception {
        copyCheckpoints(release);
        take("half");
        assertThat(lines("half.ran")).containsExactlyInAnyOrderElementsOf(expected("half.ran"));
        assertThat(lines("half.txt")).containsExactlyElementsOf(expected("half.txt"));
        take("half");
        assertRestored("half", "half");
    }

    @Test
    void checkpointsWithTheValuesThatVersion2AddedResume() throws Exception {
        copyCheckpoints(SECOND);
        Files.copy(FIXTURES.resolve(SECOND).resolve("program/later.jar"), temp.resolve("later.jar"));
        run(0, "dopar run --classpath later.jar later.Program");
        for (String job : List.of("inputs", "captures", "api")) {
            assertRestored(job, job);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            44307ab | method  | 4 | orders.csv --seed 7 --task Order.java
            44307ab | command | 4 | words.csv -- sh shout.sh {id} {word}
            7d2701e | method  | 4 | orders.csv --seed 7 --task Order.java
            7d2701e | command | 3 | files.csv --stdin {file} --stdout upper/{file/.}.out \
                                    -- sh shout.sh {#} {file/} {file.} {file//} {%} {id}
            7d2701e | list    | 4 | items.txt --lines -- sh name.sh {} {/.}
            7d2701e | grid    | 6 | --each rate=0.10,0.01 --each depth=2,4,8 --json -- sh fit.sh {rate} {depth}
            """)
    void aBatchResumesAndRunsNoRow(String release, String batch, int rows, String arguments) throws Exception {
        copy(release, batch);
        assertThat(resume(arguments).err()).contains(rows + " ok (" + rows + " from the journal), 0 failed");
        assertThat(temp.resolve("ran")).doesNotExist();
        assertThat(lines("out.csv")).containsExactlyElementsOf(expected(batch + ".csv"));
    }

    @Test
    void aBatchOfVersion1RunsOnlyANewRow() throws Exception {
        copy(FIRST, "command");
        String arguments = "words.csv -- sh shout.sh {id} {word}";
        resume(arguments);
        Files.writeString(temp.resolve("words.csv"), "5,new,\n", APPEND);
        assertThat(resume(arguments).err()).contains("5 ok (4 from the journal), 0 failed");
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
        return run(0, "dopar run --classpath program.jar released.Program " + String.join(" ", steps));
    }

    private Console resume(String arguments) throws Exception {
        return run(0, "dopar batch --workers 1 --resume -o out.csv " + arguments);
    }

    private void copyCheckpoints(String release) throws IOException {
        if (release.equals(FIRST)) {
            copy(FIRST, "program");
            return;
        }
        String folder = "jdk-" + Runtime.version().feature();
        assumeTrue(Files.exists(FIXTURES.resolve(release).resolve(folder)), "no checkpoints from this JDK");
        copy(release, folder);
        Files.copy(FIXTURES.resolve(FIRST).resolve("program/program.jar"), temp.resolve("program.jar"));
    }

    private void copy(String release, String folder) throws IOException {
        expected = FIXTURES.resolve(release).resolve("expected");
        Path source = FIXTURES.resolve(release).resolve(folder);
        try (Stream<Path> files = Files.walk(source)) {
            for (Path file : files.skip(1).toList()) {
                Files.copy(file, temp.resolve(source.relativize(file).toString()));
            }
        }
    }

    private List<String> lines(String name) throws IOException {
        return Files.readAllLines(temp.resolve(name));
    }

    private List<String> expected(String name) throws IOException {
        return Files.readAllLines(expected.resolve(name));
    }
}
