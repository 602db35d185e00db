package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Plugin;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(LeakCheck.class)
class RunIT {
    @TempDir
    Path temp;

    @Test
    void squaresLogsInOrderAndPrintsTheSum() throws Exception {
        String log = IntStream.rangeClosed(1, 10)
                .mapToObj(i -> "INFO  Squares - Working on piece " + i + "\n")
                .collect(Collectors.joining());
        assertThat(Dopar.in(Dopar.ROOT, "run", "examples/Squares.java").expect(0))
                .isEqualTo(new Console("385\n", log));
        assertThat(Files.readString(Dopar.ROOT.resolve("README.md"))).contains("INFO  Squares - Working on piece 1\n");
    }

    @Test
    void joinTotalsEachCustomer() throws Exception {
        assertThat(Dopar.in(Dopar.ROOT, "run", "examples/Join.java").expect(0))
                .isEqualTo(new Console("{north=8.25, south=18.50}\n", ""));
    }

    @Test
    void ordersPrintsWhatItsPlainLoopPrints() throws Exception {
        Console plain =
                Dopar.in(Dopar.ROOT, "run", "examples/Orders.java", "plain").expect(0);
        assertThat(plain.out())
                .startsWith("{\"customer\":\"Zo\\u00EB\",\"rule\":\"bulk\",\"price\":230.00,\"rank\":1}\n");
        assertThat(Dopar.in(Dopar.ROOT, "run", "examples/Orders.java").expect(0))
                .isEqualTo(plain);
    }

    @Test
    void theCommandReadsAnyLambdaAndOpensNothingToTheProgram() throws Exception {
        Files.writeString(temp.resolve("Rules.java"), """
                import dev.dopar.*;
                import java.util.*;
                import java.util.function.*;
                public class Rules {
                    static boolean isOpen() throws Exception {
                        return String.class.getDeclaredField("value").trySetAccessible();
                    }
                    public static void main(String[] args) throws Exception {
                        Function<Integer, Integer> twice = i -> 2 * i, next = i -> i + 1;
                        Function<Integer, Integer> both = twice.andThen(next).compose(Math::abs);
                        StringJoiner joiner = new StringJoiner("-").add("a");
                        try (Cluster cluster = dev.dopar.local.LocalCluster.start(1)) {
                            System.out.println(cluster.foreach(List.of(-3), i -> both.apply(i) + " " + isOpen()).toList());
                            System.out.println(cluster.submit(() -> both.andThen(i -> -i)).get().apply(1) + " " + isOpen());
                            System.out.println(cluster.foreach(List.of(joiner), j -> j.add("b")).toList());
                        }
                    }
                }""");
        assertThat(Dopar.in(temp, "run", "Rules.java").expect(0))
                .isEqualTo(new Console("[7 false]\n-3 false\n[a-b]\n", ""));
    }

    @Test
    void wordCountReadsAFolder() throws Exception {
        Files.writeString(temp.resolve("a.txt"), "To be, or not to be");
        Files.writeString(temp.resolve("b.txt"), "be");
        assertThat(Dopar.in(Dopar.ROOT, "run", "examples/WordCount.java", temp)
                        .expect(0)
                        .out()
                        .lines()
                        .map(String::strip))
                .containsExactly("2 files, 4 different words", "3 be", "2 to", "1 not", "1 or");
    }

    @ParameterizedTest
    @CsvSource({"Travels, what-travels.md", "Failsafe, failures.md"})
    void theDocsShowWhatTheExamplePrints(String example, String page) throws Exception {
        Console console =
                Dopar.in(Dopar.ROOT, "run", "examples/" + example + ".java").expect(0);
        assertThat(console.err()).isEmpty();
        assertThat(Files.readString(Dopar.ROOT.resolve("docs").resolve(page))).contains("\n" + console.out() + "```");
    }

    @Test
    void argumentsAndExitStatusArePassedOn() throws Exception {
        Files.writeString(temp.resolve("Helper.java"), "class Helper { static int status() { return 7; } }");
        Files.writeString(temp.resolve("any name.java"), """
                public class Echo {
                    public static void main(String[] args) {
                        System.out.println(java.util.List.of(args));
                        System.exit(Helper.status());
                    }
                }""");
        assertThat(Dopar.in(temp, "run", "any name.java", "--help", "a b", "@x", "--", "-cp")
                        .expect(7)
                        .out())
                .isEqualTo("[--help, a b, @x, --, -cp]\n");
    }

    @Test
    void aClassAndAJarRunAndAnUncaughtFailureShowsOnlyTheUsersFrames() throws Exception {
        Path classes = Plugin.compile(temp.resolve("classes"), """
                public static void main(String[] args) {
                    try (Cluster cluster = dev.dopar.local.LocalCluster.start(1)) {
                        System.out.println(cluster.foreach(java.util.List.of(args.length), i -> 6 / i).toList());
                    }
                }""");
        java.util.spi.ToolProvider.findFirst("jar")
                .orElseThrow()
                .run(
                        System.out,
                        System.err,
                        "cfe",
                        temp.resolve("app.jar").toString(),
                        "Plugin",
                        "-C",
                        classes.toString(),
                        ".");
        assertThat(Dopar.in(temp, "run", "app.jar", "a", "b").expect(0).out()).isEqualTo("[3]\n");
        assertThat(Dopar.in(temp, "run", "--classpath", classes, "Plugin")
                        .expect(1)
                        .err())
                .contains("Task 0 (input 0) threw java.lang.ArithmeticException", "Plugin.java:3")
                .doesNotContain("dopar.internal", "picocli", "reflect");
    }

    @Test
    void badUsageGetsAMessageAndStatusTwo() throws Exception {
        Files.writeString(temp.resolve("Bad.java"), "class Bad { int x = ; }");
        assertThat(Dopar.in(temp, "run", "Bad.java").expect(2).err())
                .contains("Bad.java:1: error: illegal start of expression");
        assertThat(Dopar.in(temp, "run", "Absent.java").expect(2).err())
                .isEqualTo("dopar: Cannot read Absent.java: there is no such file or directory.\n");
        assertThat(Dopar.in(temp, "bach").expect(2).err()).contains("dopar batch");
        assertThat(Dopar.in(temp, "--version").expect(0).out()).matches("dopar \\d+\\.\\d+\\.\\d+\n");
    }

    @Test
    @Tag("slow")
    void aSecondRunStartsFromCachesAndSeesEveryEdit() throws Exception {
        Path main = Files.writeString(
                temp.resolve("A.java"),
                "class A { public static void main(String[] args) { System.out.print(B.N + \" \" + 1); } }");
        Files.writeString(temp.resolve("B.java"), "class B { static final int N = 1; }");
        String run = "export DOPAR_HOME=$PWD/home DOPAR_OPTS=-Xlog:class+load:file=loaded; dopar run A.java";
        assertThat(Dopar.typed(temp, run).expect(0).out()).isEqualTo("1 1");
        assertThat(Dopar.typed(temp, run).expect(0)).isEqualTo(new Console("1 1", ""));
        assertThat(Files.readString(temp.resolve("loaded")))
                .contains("cli.Main source: shared objects file")
                .doesNotContain("com.sun.tools.javac.main");
        Files.writeString(temp.resolve("B.java"), "class B { static final int N = 2; }");
        assertThat(Dopar.typed(temp, run).expect(0).out()).isEqualTo("2 1");
        Files.writeString(main, Files.readString(main).replace("+ 1", "+ 3"));
        assertThat(Dopar.typed(temp, run).expect(0).out()).isEqualTo("2 3");
        Files.writeString(
                main,
                "import java.util.*; class A { public static void main(String[] args) { System.out.print(u.C.name()); } }");
        Files.writeString(
                Files.createDirectory(temp.resolve("u")).resolve("C.java"),
                "package u; import java.util.*; public class C { public static String name() { return Random.class.getName(); } }");
        assertThat(Dopar.typed(temp, run).expect(0).out()).isEqualTo("java.util.Random");
        Files.writeString(temp.resolve("u/Random.java"), "package u; class Random {}");
        assertThat(Dopar.typed(temp, run).expect(0).out()).isEqualTo("u.Random");
        assertThat(Dopar.typed(temp, "for entry in home/compiled/*; do echo junk > $entry; done; " + run)
                        .expect(0)
                        .out())
                .isEqualTo("u.Random");
    }

    @Test
    void aSecondRunSeesAChangeInAJarThatAManifestNames() throws Exception {
        Files.writeString(temp.resolve("manifest"), "Class-Path: k.jar\n");
        writePrinterOfConstant();
        Dopar.typed(temp, "$JAVA_HOME/bin/jar cfm app.jar manifest").expect(0);
        for (int value = 1; value <= 2; value++) {
            packConstant("k.jar", value);
            assertThat(Dopar.typed(temp, "dopar run --classpath app.jar src/A.java")
                            .expect(0)
                            .out())
                    .isEqualTo("" + value);
        }
    }

    @Test
    @Tag("slow")
    void aSecondRunSeesAnEntryThatTheCompilerPassedOver() throws Exception {
        writePrinterOfConstant();
        packConstant("k1.jar", 1);
        packConstant("k2.jar", 2);
        String run = "dopar run --classpath first.jar:link.jar:k1.jar src/A.java";
        Dopar.typed(temp, "$JAVA_HOME/bin/jar cf first.jar src && ln -s first.jar link.jar")
                .expect(0);
        assertThat(Dopar.typed(temp, run + " && ln -sf k2.jar link.jar && " + run)
                        .expect(0)
                        .out())
                .isEqualTo("12");
    }

    private void writePrinterOfConstant() throws Exception {
        Files.writeString(
                Files.createDirectory(temp.resolve("src")).resolve("A.java"),
                "class A { public static void main(String[] args) { System.out.print(K.V); } }");
    }

    private void packConstant(String jar, int value) throws Exception {
        Files.writeString(temp.resolve("K.java"), "class K { static final int V = " + value + "; }");
        Dopar.typed(temp, "$JAVA_HOME/bin/javac K.java && $JAVA_HOME/bin/jar cf " + jar + " K.class")
                .expect(0);
    }
}
