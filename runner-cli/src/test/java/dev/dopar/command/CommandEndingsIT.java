package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import java.io.File;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandEndingsIT extends InADirectory {
    /** Starts a grandchild that notes a TERM, and one that ignores it and has lost its parent. */
    private static final String FAMILY = """
            sh -c 'trap "touch trapped.$0; exit" TERM; echo $$ > g.$0; mv g.$0 polite.$0; while :; do sleep 0.05; done' $1 &
            (sh -c 'trap "" TERM; echo $$ > s.$0; mv s.$0 stubborn.$0; while :; do sleep 0.05; done' $1 > /dev/null 2>&1 &)
            wait
            """;

    @Test
    void everyRowWaitsForAChildThatHoldsItsOutput() throws Exception {
        assertThat(run(0, "seq 30 | dopar batch -j 10 -- sh -c '(sleep 0.1; echo late) & exit 0' sh {}")
                        .out()
                        .lines()
                        .skip(1))
                .hasSize(30)
                .allMatch(line -> line.endsWith(",0,late,ok,,,1"));
    }

    @Test
    void aChildThatHasLetGoOfTheOutputEndsWithTheBatch() throws Exception {
        assertThat(run(0, "dopar batch -- sh -c 'sleep 600 > /dev/null 2>&1 & echo $! > pid' ::: x")
                        .err())
                .contains("rows left processes running");
        Await.exit(Await.number(temp.resolve("pid")));
    }

    @Test
    void aTimeoutSendsTermToAllAndThenKill() throws Exception {
        write("family.sh", FAMILY);
        assertThat(run(1, "dopar batch --timeout 2s --grace 500ms -- sh family.sh ::: a")
                        .out())
                .contains("timed out after 2 s");
        assertThat(temp.resolve("trapped.a")).exists();
        assertThat(Await.isRunning(Await.number(temp.resolve("stubborn.a")))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"TERM", "KILL"})
    void nothingOutlivesAStoppedBatch(String signal) throws Exception {
        write("family.sh", FAMILY);
        try (Launched batch =
                Dopar.in(temp, "batch", "-j", "2", "--grace", "1s", "--", "sh", "family.sh", ":::", "a", "b")) {
            List<Long> family = new ArrayList<>();
            for (String name : List.of("polite.a", "polite.b", "stubborn.a", "stubborn.b")) {
                family.add(Await.number(temp.resolve(name)));
            }
            batch.process.descendants().forEach(process -> family.add(process.pid()));
            Launched.signal(signal, batch.process.pid());
            family.forEach(Await::exit);
            batch.process.waitFor();
        }
        assertThat(temp.toFile().list()).contains("trapped.a", "trapped.b");
    }

    @Test
    void aHundredRunAtOnceInOneSmallJvm() throws Exception {
        run(0, "mkfifo gate; mkdir slots; seq 100 > list");
        try (RandomAccessFile gate = new RandomAccessFile(temp.resolve("gate").toFile(), "rw")) {
            Launched batch = Dopar.in(
                    temp,
                    "batch",
                    "list",
                    "-j",
                    "100",
                    "--",
                    "sh",
                    "-c",
                    "exec < gate; : > slots/$2-$DOPAR_SLOT; read x",
                    "sh",
                    "{}",
                    "{%}");
            Await.until("all have started", () -> temp.resolve("slots").toFile().list().length == 100);
            assertThat(temp.resolve("slots").toFile().list())
                    .containsExactlyInAnyOrderElementsOf(IntStream.range(0, 100)
                            .mapToObj(slot -> (slot + 1) + "-" + slot)
                            .toList());
            assertThat(batch.process.descendants())
                    .noneMatch(process -> process.info().command().orElse("").endsWith("java"));
            Path status = Path.of("/proc/" + batch.process.pid() + "/status");
            if (Files.exists(status)) {
                assertThat(Long.parseLong(Files.readString(status).replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1")))
                        .as("KiB")
                        .isLessThan(250_000);
            }
            gate.write("\n".repeat(100).getBytes(UTF_8));
            assertThat(batch.expect(0).err()).contains("100 ok");
        }
    }

    @Test
    @Tag("slow")
    void retriesWaitWhileOtherRowsRunAndStartsKeepToTheRate() throws Exception {
        run(1, "dopar batch -j 1 --retries 2 --retry-delay 1s -- sh -c 'echo $1 >> ran; [ $1 != a ]' sh ::: a b");
        assertThat(read("ran").lines()).containsExactly("a", "b", "a", "a");
        run(0, "seq 6 | dopar batch -j 6 --rate 2/s -- sh -c 'date +%s%3N >> starts'");
        List<Long> starts = read("starts").lines().map(Long::parseLong).sorted().toList();
        assertThat(starts.get(5) - starts.get(1)).isGreaterThan(1800);
        assertThat(refusal("--rate fast -- true ::: a")).contains("10/s");
        assertThat(refusal("--retry-delay 1s -- true ::: a")).contains("--retries");
    }

    @ParameterizedTest
    @ValueSource(strings = {"TERM", "KILL"})
    void aSignalToTheWholeGroupLeavesNoProcessAndNoHalfDoneRow(String signal) throws Exception {
        assumeTrue(new File("/usr/bin/setsid").canExecute());
        write(
                "job.sh",
                "trap 'exit 0' TERM; echo half; setsid sleep 600 > /dev/null 2>&1 & echo $! > p; mv p pid; wait");
        ProcessBuilder command = Dopar.command(
                temp, "batch", "-o", "out.csv", "--stdout", "{}.txt", "--", "sh", "job.sh", "{}", ":::", "a");
        command.command().add(0, "/usr/bin/setsid");
        try (Launched batch = new Launched(command)) {
            long child = Await.number(temp.resolve("pid"));
            List<ProcessHandle> family = batch.process.descendants().toList();
            Launched.signal(signal, -batch.process.pid());
            batch.process.waitFor();
            Await.exit(child);
            family.forEach(process -> Await.exit(process.pid()));
        }
        assertThat(temp.toFile().list()).doesNotContain("a.txt", "out.csv");
    }
}
