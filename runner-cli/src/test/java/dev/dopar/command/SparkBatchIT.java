package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.dopar.support.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** On the Spark that runner-spark's build has put together, with a real executor on this machine. */
@Tag("slow")
class SparkBatchIT extends InADirectory {
    private static final Path HOME = Dopar.ROOT.resolve("runner-spark/target/spark-home");
    private static final String ENVIRONMENT = "export SPARK_HOME='" + HOME
            + "' SPARK_SCALA_VERSION=2.13 SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=127.0.0.1 SPARK_CONF_DIR=$PWD; ";
    private static final String SPARK =
            " --spark 'local-cluster[1,2,1024]' --spark-conf spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1 ";

    @BeforeEach
    void stayOnLoopback() throws IOException {
        assumeTrue(Files.exists(HOME), "runner-spark has not been built");
        write(
                "spark-defaults.conf",
                "spark.driver.host 127.0.0.1\nspark.driver.bindAddress 127.0.0.1\nspark.ui.enabled false\nspark.master.rest.enabled false\n");
    }

    @Test
    void aMethodThatWasBegunLocallyResumesOnSpark() throws Exception {
        write("in.csv", "file\na.txt\nb.txt\nc.txt\n");
        write("a.txt", "one");
        write(
                "Size.java",
                "import java.nio.file.*; class Size { static long of(Path file) throws Exception { System.out.println(\"at \" + file); return Files.size(file); } }");
        String batch = "dopar batch in.csv --task Size.java -o out.csv --resume --report r.html";
        run(1, batch);
        write("b.txt", "three");
        assertThat(run(1, ENVIRONMENT + batch + SPARK).err())
                .contains("at b.txt", "2 ok (1 from the journal), 1 failed")
                .doesNotContain("at a.txt", "INFO", "\tat ");
        assertThat(read("out.csv")).contains("a.txt,3,ok", "b.txt,5,ok", "NoSuchFileException: c.txt");
        assertThat(read("r.html")).contains("at Size.of(Size.java:1)");
    }

    @Test
    void theUsersClassPathComesBeforeSparks() throws Exception {
        // Spark has a class of this name too.
        Files.createDirectories(temp.resolve("lib/com/google/gson"));
        write(
                "Gson.java",
                "package com.google.gson; public class Gson { public String toString() { return \"mine\"; } }");
        assertThat(java.util.spi.ToolProvider.findFirst("javac")
                        .orElseThrow()
                        .run(System.out, System.err, "-d", temp + "/lib", temp + "/Gson.java"))
                .isZero();
        write("lib/word.txt", "found");
        write("F.java", """
        class F {
            static String f(int n) throws Exception {
                return Class.forName("com.google.gson." + (n > 0 ? "Gson" : "")).getConstructor().newInstance() + " " + new String(F.class.getResourceAsStream("/word.txt").readAllBytes());
            }
        }""");
        assertThat(run(0, ENVIRONMENT + "dopar batch --each n=1 --task F.java --classpath lib" + SPARK)
                        .out())
                .contains("1,mine found,ok");
    }

    @Test
    void aCommandRunsInTheBatchsDirectory() throws Exception {
        Console console = run(
                1,
                ENVIRONMENT + "dopar batch --json --stdout out/{}.json" + SPARK
                        + "-- sh -c 'echo \"{\\\"n\\\": $1}\"; [ $1 != 2 ]' sh {} ::: 1 2");
        assertThat(console.out()).contains("1,0,1,ok", "exit code 1");
        assertThat(temp.resolve("out").toFile().list()).containsExactly("1.json");
    }

    @Test
    void whatCannotWorkGetsOneLine() throws Exception {
        assertThat(refusal("--spark sc://host -- true ::: a"))
                .contains("Spark Connect")
                .hasLineCount(1);
        assertThat(refusal("--spark local --rate 1/s -- true ::: a"))
                .contains("--rate")
                .hasLineCount(1);
        assertThat(run(2, "unset SPARK_HOME; dopar batch --spark local -- true ::: a")
                        .err())
                .contains("SPARK_HOME")
                .hasLineCount(1);
        assertThat(run(2, "mkdir jars; SPARK_HOME=. dopar batch --spark local -- true ::: a")
                        .err())
                .contains("Cannot start Spark")
                .hasLineCount(1);
    }
}
