package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlaceholdersIT extends InADirectory {
    private static final List<String> ITEMS = List.of(
            "a.wav",
            "dir/b.tar.gz",
            "/abs/c",
            "./d.e/f",
            "../up.txt",
            ".hidden",
            "dir/.rc",
            "trail/",
            "a/b//",
            "/",
            "two words.mp3",
            "it's \"q\".x",
            "$(touch x);*.y",
            "-n",
            "caf\u00e9/na\u00efve.md",
            "dot.",
            "a..b",
            "{}.{#}",
            "//x",
            ".",
            "..");

    @ParameterizedTest
    @ValueSource(strings = {"{} {.} {/} {//} {/.} {#} {%}", "out/{/.}.{#}.ogg --in={} {1} {1/}", "fixed"})
    void gnuParallelPassesTheSameArguments(String placeholders) throws Exception {
        assumeTrue(
                Dopar.typed(temp, "parallel --version | grep GNU; true")
                        .expect(0)
                        .out()
                        .contains("GNU"),
                "GNU parallel is not installed");
        write("list", String.join("\n", ITEMS) + "\n");
        String command = "printf '<%s>\\n' " + placeholders;
        String theirs = run(
                        0, "LC_ALL=C.UTF-8 PARALLEL_HOME=$PWD parallel --will-cite -q -k -j1 " + command + " < list")
                .out();
        assertThat(theirs.lines()).hasSizeGreaterThanOrEqualTo(ITEMS.size());
        assertThat(run(0, "dopar batch -j1 --dry-run -- " + command + " < list | sh")
                        .out())
                .isEqualTo(theirs);
        assertThat(run(0, "cat list | dopar batch -j1 -o out.csv -- " + command)
                        .err()
                        .lines()
                        .filter(line -> line.startsWith("<")))
                .containsExactlyElementsOf(theirs.lines().toList());
    }

    @Test
    void aListFromFindLosesNoFile() throws Exception {
        run(0, "touch a.wav 'b, c.wav' && find . -name '*.wav' | dopar batch - -- touch {}.done");
        run(0, "touch 'new\nline.ogg' && find . -name '*.ogg' -print0 | dopar batch -0 -- touch {.}.done");
        assertThat(temp.toFile().list())
                .containsExactlyInAnyOrder(
                        "a.wav", "b, c.wav", "a.wav.done", "b, c.wav.done", "new\nline.ogg", "new\nline.done");
    }

    @Test
    void itemsFollowThreeColonsOnlyWithoutATable() throws Exception {
        assertThat(commands("-- gzip -9 ::: a 'b c'")).containsExactly("gzip -9 a", "gzip -9 'b c'");
        write("in.csv", "n\n1\n");
        assertThat(commands("in.csv -- echo {n} ::: x")).containsExactly("echo 1 ':::' x");
        assertThat(refusal("-- echo ::: a ::: b")).contains("--each");
    }

    @Test
    void partsOfAPathAndOfJsonComeFromColumns() throws Exception {
        write("in.jsonl", "{\"file\": \"d/a.b.c\", \"user\": {\"id\": 7, \"tags\": [\"x\", \"y\"]}}\n");
        assertThat(commands("in.jsonl -- echo {file.} {file/} {file//} {file/.} {user.id} {user.tags[1]} {#}"))
                .containsExactly("echo d/a.b a.b.c d a.b 7 y 1");
        assertThat(refusal("in.jsonl -- echo {user.idd}")).contains("\"user.idd\"");
    }

    @Test
    void aNearMissStopsTheBatchBeforeAnyWork() throws Exception {
        write("in.csv", "Sepal.Length,Weight (kg)\n5.1,70\n");
        assertThat(refusal("in.csv -- touch {Sepal.Lenght}.txt")).contains("Is it \"Sepal.Length\"?");
        assertThat(refusal("in.csv -- touch '{Wieght (kg)}'")).contains("Is it \"Weight (kg)\"?");
        assertThat(refusal("in.csv -- touch {Sepal.Length} {}.done")).contains("--lines");
        assertThat(temp.toFile().list()).containsExactly("in.csv");
    }

    @Test
    void bracesOfOtherProgramsStay() throws Exception {
        write("in.csv", "dir\nd\n");
        assertThat(commands("in.csv -- find {dir} -exec rm {} +")).containsExactly("find d -exec rm '{}' +");
        assertThat(commands("in.csv -- echo '{print $1}' '{a: .b}' '${var}' '{{.Name}}' '{{dir}}' {dir}"))
                .containsExactly("echo '{print $1}' '{a: .b}' '${var}' '{{.Name}}' '{dir}' d");
    }

    @Test
    void doubtfulCommandsGetANote() throws Exception {
        write("in.csv", "a,b\n1,\n");
        assertThat(run(0, "dopar batch in.csv -- true").err()).contains("reads no column");
        assertThat(run(0, "dopar batch in.csv -- echo {a} {b}").err()).contains("\"b\" is empty on line 2");
        assertThat(run(0, "dopar batch in.csv --set a=1 --set a=2 -- echo {a}").err())
                .contains("--each a=1,2");
        assertThat(run(0, "dopar batch in.csv -- echo {a}").err()).doesNotContain("Note");
    }

    @Test
    void aGridVariesItsLastColumnFastest() throws Exception {
        write("in.csv", "f\nx\ny\n");
        assertThat(commands("in.csv --each q=1,2 -- echo {f}{q}"))
                .containsExactly("echo x1", "echo x2", "echo y1", "echo y2");
        write("F.java", "class F { static double f(int n, double rate) { return n * rate; } }");
        assertThat(run(0, "dopar batch --each n=1,10 --each rate=0.5,2 --task F.java")
                        .out()
                        .lines())
                .containsExactly(
                        "n,rate,result,status,error,warnings,attempts",
                        "1,0.5,0.5,ok,,,1",
                        "1,2,2.0,ok,,,1",
                        "10,0.5,5.0,ok,,,1",
                        "10,2,20.0,ok,,,1");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{2023 totl}",
                "{Prcie ($)}",
                "{R&D cots}",
                "{Price (%)}",
                "out dir/{}.bak",
                "a_{}@2x.png",
                "--out={.}.png",
                "{1}.done"
            })
    void whatWouldBeTheSameInEveryRowIsRefused(String word) throws Exception {
        write("in.csv", "id,2023 total,Price ($),R&D cost\n1,2,3,4\n");
        assertThat(refusal("in.csv -- touch {id} '" + word + "'")).containsIgnoringCase("column");
    }

    @Test
    void flagsDoNotTurnAListIntoATableOrATableIntoAList() throws Exception {
        write("list", "a\nitem\nb\n");
        assertThat(commands("--default q=1 -- touch {} {q} < list"))
                .containsExactly("touch a 1", "touch item 1", "touch b 1");
        assertThat(commands("-- echo {item} < list")).containsExactly("echo a", "echo item", "echo b");
        assertThat(commands("list -- awk '{print}' {}")).first().isEqualTo("awk '{print}' a");
        write("in.csv", "id\n1\n");
        assertThat(commands("in.csv --set d=. -- find {d} -exec ls {} +")).containsExactly("find . -exec ls '{}' +");
        assertThat(commands("in.csv -- echo '{{json .}}' {id}")).containsExactly("echo '{{json .}}' 1");
    }
}
