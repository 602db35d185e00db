package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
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
}
