package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CommandOutputIT extends InADirectory {
    @Test
    void aRowsFileHasItsBytesAndAppearsOnlyOnSuccess() throws Exception {
        byte[] bytes = new byte[300_000];
        new Random(1).nextBytes(bytes);
        Files.write(temp.resolve("good.bin"), bytes);
        write("bad.bin", "half");
        String batch =
                "dopar batch -o out.csv --resume --stdin {} --stdout copies/deep/{.}.copy -- sh -c 'echo $1 >> ran; cat; [ $1 = good.bin ]' sh {} ::: good.bin bad.bin absent.bin";
        run(1, batch);
        assertThat(temp.resolve("copies/deep").toFile().list()).containsExactly("good.copy");
        assertThat(temp.resolve("copies/deep/good.copy")).hasBinaryContent(bytes);
        assertThat(read("out.csv")).contains("cannot read \"\"absent.bin\"\" for --stdin");

        run(1, "rm ran; " + batch);
        assertThat(read("ran")).isEqualTo("bad.bin\n");
        run(1, "rm -r copies; " + batch);
        assertThat(temp.resolve("copies/deep/good.copy")).hasBinaryContent(bytes);
    }

    @Test
    void twoRowsWithOneFileAreRefused() throws Exception {
        assertThat(refusal("--stdout {/}.out -- echo ::: a/x b/x"))
                .contains("row 2 would write", "x.out", "as row 1 does");
        write("in.csv", "f\nx\nx\n");
        assertThat(refusal("in.csv --stdout {f} -- echo")).contains("row 2 (line 3) would write", "as row 1 does");
        write("in.csv", "f\nin.csv\n");
        assertThat(refusal("in.csv --stdout {f} -- echo")).contains("which is the input");
        assertThat(temp.toFile().list()).containsExactly("in.csv");
    }

    @Test
    void theAdviceForAMissingColumnSuitsTheInput() throws Exception {
        write("Twice.java", "class Twice { static int of(int n) { return 2 * n; } }");
        write("list.txt", "21\n22\n");
        write("in.csv", "a,b\n1,2\n");
        assertThat(refusal("in.csv --task Twice.java")).contains("Name its header with --column n=HEADER");
        assertThat(refusal("--each a=1 --task Twice.java"))
                .contains("--default n=VALUE")
                .doesNotContain("--column");
        assertThat(refusal("--lines list.txt --task Twice.java")).contains("add --column n=item");
        assertThat(refusal("list.txt --task Twice.java --column n=item")).contains("add --lines.");
        assertThat(refusal("list.txt -- echo {item}")).contains("add --lines. If not", "Options go before the --");
        assertThat(refusal("list.txt --task Twice.java")).contains("add --lines --column n=item");
        assertThat(run(0, "dopar batch list.txt --task Twice.java --lines --column n=item")
                        .out())
                .contains("42", "44");
    }

    @Test
    void adviceCanBePastedIntoAShell() throws Exception {
        String command = " -- echo \"{file name}\"";
        String advice = refusal("--each a=1" + command).replaceFirst("(?s).* with (--default .*VALUE')\\..*", "$1");
        assertThat(run(0, "dopar batch --each a=1 " + advice + command).out()).contains("VALUE,");
    }

    @Test
    void binaryOutputIsToldAndUtf8SurvivesABareLocale() throws Exception {
        assertThat(run(0, "dopar batch -- printf ::: '\\377\\376'").out()).contains("--stdout FILE");
        write("in.csv", "name\nZo\u00eb \u65e5\u672c\n");
        assertThat(run(
                                0,
                                "unset LANG LC_CTYPE; export LC_ALL=C; dopar batch in.csv -- sh -c 'echo \"$1 $LC_ALL\"' sh {name}")
                        .out())
                .endsWith("Zo\u00eb \u65e5\u672c,0,Zo\u00eb \u65e5\u672c C,ok,,,1\n");
    }

    @Test
    void jsonBecomesColumns() throws Exception {
        write("a", "{\"size\": 1.50, \"video\": {\"codec\": \"av1\"}}");
        write("b", "[{\"size\": 2}, {\"size\": 3, \"late\": true}]");
        write("c", "not json");
        assertThat(run(1, "dopar batch --json -- cat ::: a b c").out().lines())
                .startsWith(
                        "item,exit_code,size,video.codec,late,status,error,warnings,attempts",
                        "a,0,1.50,av1,,ok,,,1",
                        "b,0,2,,,ok,,,1",
                        "b,0,3,,true,ok,,,1")
                .last()
                .asString()
                .contains("failed", "--json");
    }

    @Test
    void quietKeepsOutputForTheReport() throws Exception {
        Console console = run(0, "dopar batch --quiet --report r.html -- sh -c 'echo $(($1 * 111111)) >&2' sh ::: 7");
        assertThat(console.err()).doesNotContain("777777");
        assertThat(read("r.html")).contains("777777");
    }

    @Test
    void aFileThatAnotherRowHasWrittenSinceIsMadeAgain() throws Exception {
        for (String value : List.of("old", "new", "old")) {
            write("in.csv", "id,v\n1," + value + "\n");
            run(0, "dopar batch in.csv -o out.csv --resume --stdout res/{id} -- echo {v}");
            assertThat(read("res/1")).isEqualTo(value + "\n");
        }
        assertThat(read("out.csv"))
                .isEqualTo("id,v,exit_code,stdout,status,error,warnings,attempts\n1,old,0,res/1,ok,,,1\n");
    }

    @Test
    void noInputOrRedirectedFileIsLostAndANamedPipeTimesOut() throws Exception {
        assertThat(refusal("--stdin {} --stdout {}.out -- cat ::: x x.out")).contains("which row 1 writes");
        run(0, "echo precious > log; dopar batch -o /dev/stdout --stdout /dev/stdout -- echo ::: a >> log");
        assertThat(read("log")).startsWith("precious\nitem,");
        assertThat(run(1, "mkfifo pipe; dopar batch --timeout 500ms --stdin {} -- cat ::: pipe")
                        .out())
                .contains("timed out");
    }
}
