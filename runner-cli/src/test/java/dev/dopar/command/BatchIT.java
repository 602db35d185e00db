package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Await;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class BatchIT extends InADirectory {

    private List<String> lines(String name) throws IOException {
        return Files.readAllLines(temp.resolve(name));
    }

    @Test
    void theRatiosExampleGivesEveryGoodResultAndAReport() throws Exception {
        Console console = Dopar.in(
                        Dopar.ROOT,
                        "batch",
                        "examples/ratios.csv",
                        "--task",
                        "examples/Ratio.java",
                        "-o",
                        temp.resolve("out.csv"),
                        "--report",
                        temp.resolve("report.html"))
                .expect(1);
        assertThat(lines("out.csv"))
                .hasSize(101)
                .startsWith("ID,A,B,ratio,remainder,status,error,warnings,attempts")
                .contains("3,11,2,5.5,1,ok,,,1", "9,31,0,,,failed,java.lang.ArithmeticException: B is 0,,1");
        assertThat(console.out()).isEmpty();
        assertThat(console.err()).contains("93 ok, 7 failed", "7 x java.lang.ArithmeticException: B is 0");
        assertThat(temp.toFile().list()).containsExactlyInAnyOrder("out.csv", "out.csv.journal", "report.html");
    }

    @Test
    void aJvmOptionForCommandsGetsANote() throws Exception {
        assertThat(Dopar.in(temp, "batch", "--jvm-option=-Xmx1g", "--", "echo", ":::", "a")
                        .expect(0)
                        .err())
                .contains("--jvm-option has no effect");
    }

    @Test
    @Tag("slow")
    void theUsersChoiceOfCollectorHolds() throws Exception {
        write("in.csv", "a,b\n6,3\n");
        for (String setting : List.of(
                "DOPAR_OPTS=-Xmx256m",
                "DOPAR_OPTS=-XX:+UseStringDeduplication",
                "JAVA_TOOL_OPTIONS=-XX:+UseParallelGC")) {
            ProcessBuilder batch =
                    Dopar.command(temp, "batch", "in.csv", "--task", Dopar.ROOT.resolve("examples/Ratio.java"));
            batch.environment().remove("DOPAR_OPTS");
            batch.environment().put(setting.split("=")[0], setting.split("=")[1]);
            assertThat(new Launched(batch).expect(0).out()).startsWith("a,b,").contains("6,3,2");
        }
    }

    @Test
    void aCrossCheckPassesAFaithfulTaskAndNamesTheRowAndColumnOfAnother() throws Exception {
        write("in.csv", "n\n1\n2\n");
        Console echoed = Dopar.in(
                        temp,
                        "batch",
                        "in.csv",
                        "--cross-check",
                        "2",
                        "--",
                        "sh",
                        "-c",
                        "echo out$1; echo err$1 >&2",
                        "sh",
                        "{n}")
                .expect(0);
        assertThat(echoed.err()).containsOnlyOnce("err2").containsOnlyOnce("out2");
        write("Pid.java", """
                class Pid {
                    record Result(int n, long process) {}
                    static Result of(int n) { return new Result(n, n == 1 ? 0 : ProcessHandle.current().pid()); }
                }""");
        assertThat(Dopar.in(temp, "batch", "in.csv", "--task", "Pid.java", "--cross-check", "5")
                        .expect(1)
                        .err())
                .contains("line 3 (2) differs from the plain loop at the column process: the plain loop gave ");
    }

    @Test
    void mapsListsClashesFormulasCrashesAndBadRowsAllGetTheirLines() throws Exception {
        write("in.csv", "n,status,Note\n2,old,=1+1\n3.5,,x\n0,,-5\n1\n9,,\n8,,\n");
        write("Expand.java", """
                import java.util.*;
                class Expand {
                    static List<Map<String, Object>> expand(int n) throws Exception {
                        if (n == 9) Runtime.getRuntime().halt(4);
                        if (n == 8) Thread.sleep(600_000);
                        java.util.logging.Logger.getLogger("x").warning("n is " + n);
                        return n == 0 ? List.of() : List.of(Map.of("n", -n), Map.of("n", 0, "extra", "@cmd"));
                    }
                }""");
        assertThat(Dopar.in(temp, "batch", "in.csv", "--task", "Expand.java", "--timeout", "2s")
                        .expect(1)
                        .out())
                .isEqualTo("""
                n,input_status,Note,result_n,extra,status,error,warnings,attempts
                2,old,'=1+1,-2,,ok,,n is 2,1
                2,old,'=1+1,0,'@cmd,ok,,n is 2,1
                3.5,,x,,,failed,"n must be a whole number, but is ""3.5"".",,0
                0,,-5,,,ok,,n is 0,1
                1,,,,,failed,"line 5 has 1 cell, but the header has 3",,0
                9,,,,,failed,crashed its worker: exit code 4,,2
                8,,,,,failed,timed out after 2 s,,1
                """);
    }

    @Test
    void aCommandGetsCellsAsTextAndGivesItsStatusAndOutput() throws Exception {
        write("in.jsonl", "{\"word\": \"$(touch x); {code}\", \"code\": 0}\n{\"word\": \"b\", \"code\": 3}\n");
        ProcessBuilder command = Dopar.command(
                temp,
                "batch",
                "-",
                "--format",
                "jsonl",
                "--",
                "sh",
                "-c",
                "echo \"$1\"; echo why >&2; exit $2",
                "sh",
                "<{word}>{{word}}",
                "{code}");
        Console console =
                new Launched(command.redirectInput(temp.resolve("in.jsonl").toFile())).expect(1);
        assertThat(console.out().replace('"', '\'').lines())
                .containsExactly(
                        "{'word':'$(touch x); {code}','code':0,'exit_code':0,'stdout':'<$(touch x); {code}>{word}','status':'ok','error':'','warnings':'','attempts':1}",
                        "{'word':'b','code':3,'exit_code':3,'stdout':'<b>{word}','status':'failed','error':'exit code 3: why','warnings':'','attempts':1}");
        assertThat(console.err()).contains("<b>{word}\n", "why\n");
        assertThat(temp.resolve("x")).doesNotExist();
    }

    @Test
    void aPipeIsRunBeforeItEnds() throws Exception {
        Launched batch = Dopar.in(temp, "batch", "-", "--", "touch", "{name}");
        try (OutputStream pipe = batch.process.getOutputStream()) {
            pipe.write("name\nfirst\nsecond\n".getBytes(UTF_8));
            pipe.flush();
            Await.file(temp.resolve("first"));
            pipe.write("third\n".getBytes(UTF_8));
        }
        assertThat(batch.expect(0).out().lines()).hasSize(4).endsWith("third,0,,ok,,,1");
    }

    /** Each run of a row adds its id to "ran". Row 50 waits while "hold" exists, and rows with an x fail while "broken" does. */
    private Launched marking(String... options) throws IOException {
        Files.deleteIfExists(temp.resolve("ran"));
        write("ran", "");
        List<String> arguments = new ArrayList<>(List.of("batch", "in.csv", "-o", "out.csv", "--workers", "1"));
        Collections.addAll(arguments, options);
        String script =
                "echo $1 >> ran; while [ $1 = 50 -a -e hold ]; do sleep 0.05; done; case $1 in x*) [ ! -e broken ];; esac";
        Collections.addAll(arguments, "--", "sh", "-c", script, "sh", "{id}");
        return Dopar.in(temp, arguments.toArray());
    }

    private Launched heldHalfway() throws IOException {
        write("in.csv", IntStream.range(0, 100).mapToObj(i -> i + "\n").collect(Collectors.joining("", "id\n", "")));
        write("hold", "");
        Launched batch = marking();
        Await.until(
                "row 49 is recorded",
                () -> lines("ran").contains("50") && recordsIn(temp.resolve("out.csv.journal")) == 50);
        return batch;
    }

    private static long recordsIn(Path journal) throws IOException {
        return Pattern.compile("exit_code|exit_cod\u00e5")
                .matcher(Files.readString(journal, StandardCharsets.ISO_8859_1))
                .results()
                .count();
    }

    private void assertResumesFrom(int row) throws Exception {
        assertThat(temp.resolve("out.csv")).doesNotExist();
        Files.delete(temp.resolve("hold"));
        marking("--resume").expect(0);
        assertThat(lines("ran"))
                .isEqualTo(IntStream.range(row, 100).mapToObj(String::valueOf).toList());
        assertThat(lines("out.csv").subList(1, 101))
                .isEqualTo(
                        IntStream.range(0, 100).mapToObj(i -> i + ",0,,ok,,,1").toList());
        assertThat(temp).isDirectoryNotContaining("glob:**.partial");
    }

    @Test
    void aKilledBatchWithATornJournalResumes() throws Exception {
        try (Launched batch = heldHalfway()) {
            List<ProcessHandle> offspring = batch.process.children().toList();
            batch.process.destroyForcibly().waitFor();
            offspring.forEach(process -> Await.exit(process.pid()));
        }
        try (RandomAccessFile journal =
                new RandomAccessFile(temp.resolve("out.csv.journal").toFile(), "rw")) {
            journal.setLength(journal.length() - 7);
        }
        assertResumesFrom(49);
    }

    @Test
    void anInterruptedBatchKeepsWhatFinishedAndSaysHowToResume() throws Exception {
        Launched batch = heldHalfway();
        // TERM takes the same path as INT, which a build that runs in the background ignores.
        Launched.signal("TERM", batch.process.pid());
        assertThat(batch.expect(143).err()).contains("Interrupted, with 50 rows finished", "--resume");
        assertResumesFrom(50);
    }

    @Test
    void resumeRunsOnlyRowsThatAreNewChangedOrFailed() throws Exception {
        write("in.csv", "id,note\na,1\nx1,1\nb,1\nx2,1\nc,1\nx3,1\n");
        write("broken", "");
        marking("--resume").expect(1);
        Files.delete(temp.resolve("broken"));
        assertThat(marking("--resume").expect(0).err()).contains("6 ok (3 from the journal), 0 failed");
        assertThat(lines("ran")).containsExactly("x1", "x2", "x3");

        write("in.csv", "id,note\nc,1\nnew,1\nb,edited\na,1\na,1\n");
        marking("--resume").expect(0);
        assertThat(lines("ran")).containsExactly("new", "b", "a");
        assertThat(lines("out.csv")).hasSize(6).element(3).isEqualTo("b,edited,0,,ok,,,1");
    }

    @Test
    void aChangedTaskIsRefusedUnlessAccepted() throws Exception {
        write("in.csv", "n\n1\n");
        write("F.java", "class F { static int f(int n) { return n + 1; } }");
        Dopar.in(temp, "batch", "in.csv", "--task", "F.java", "-o", "out.csv").expect(0);
        write("F.java", "class F { static int f(int n) { return n + 2; } }");
        write("in.csv", "n\n1\n10\n");
        assertThat(Dopar.in(temp, "batch", "in.csv", "--task", "F.java", "-o", "out.csv", "--resume")
                        .expect(2)
                        .err())
                .contains("--accept-changed-task");
        Dopar.in(temp, "batch", "in.csv", "--task", "F.java", "-o", "out.csv", "--resume", "--accept-changed-task")
                .expect(0);
        assertThat(lines("out.csv")).endsWith("1,2,ok,,,1", "10,12,ok,,,1");
    }

    @Test
    void maxFailuresStopsEarlyAndMarksTheRest() throws Exception {
        write("in.csv", "id\n" + "x\n".repeat(5000));
        write("broken", "");
        assertThat(marking("--max-failures", "2").expect(1).err()).contains("2 failed, 4,998 skipped");
        assertThat(lines("out.csv")).hasSize(5001).endsWith("x,,,skipped,,,0");
        assertThat(lines("ran")).hasSizeLessThan(200);
    }

    @Test
    void aDryRunListsEveryProblemAndRunsNothing() throws Exception {
        write("in.csv", "name,p\nran,0.5\n,2\n");
        Console console = Dopar.in(
                        temp,
                        "batch",
                        "in.csv",
                        "-o",
                        "out.csv",
                        "--dry-run",
                        "--check",
                        "p:proportion",
                        "--check",
                        "name:not-missing",
                        "--",
                        "touch",
                        "{name}")
                .expect(1);
        assertThat(console.err())
                .contains("line 3: p must be a proportion from 0 to 1, but is 2. name is missing.", "1 pass, 1 do not");
        assertThat(temp.toFile().list()).containsExactly("in.csv");
    }

    @Test
    void theInputIsNeverOverwrittenAndAMethodMustBeClear() throws Exception {
        write("in.csv", "n\n1\n");
        write("Two.java", "class Two { static void a(int n) {} static void b(long m) {} }");
        Files.createSymbolicLink(temp.resolve("link.csv"), temp.resolve("in.csv"));
        assertThat(Dopar.in(temp, "batch", "in.csv", "-o", "link.csv", "--", "true")
                        .expect(2)
                        .err())
                .contains("which is the input");
        assertThat(Dopar.in(temp, "batch", "in.csv", "--task", "Two.java")
                        .expect(2)
                        .err())
                .contains("Two.java#a", "a(int n)", "b(long m)");
        assertThat(lines("in.csv")).containsExactly("n", "1");
    }
}
