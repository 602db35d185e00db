package dev.dopar.onspark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.spark.SparkCluster;
import dev.dopar.support.Checkout;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
@Tag("slow")
class SparkProgramsIT {
    private static final String JAR = Checkout.built("dopar-spark.jar").toString();
    private static final String SPARK = System.getenv("SPARK_HOME") + "/jars/*";

    @TempDir
    Path temp;

    @Test
    void theExampleGivesOneAnswerLocallyAndThroughSparkSubmit() throws Exception {
        String classPath = JAR + File.pathSeparator + SPARK;
        Path app = temp.resolve("pi.jar");
        assertThat(tool(
                        "javac",
                        "-proc:none",
                        "-d",
                        temp + "/classes",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Checkout.ROOT.resolve("examples/Pi.java").toString()))
                .isZero();
        assertThat(tool("jar", "cf", app.toString(), "-C", temp + "/classes", "."))
                .isZero();
        List<Object> submit =
                new ArrayList<>(ManagementFactory.getRuntimeMXBean().getInputArguments());
        Collections.addAll(submit, "org.apache.spark.deploy.SparkSubmit", "--class", "Pi", "--jars", JAR);
        for (scala.Tuple2<String, String> setting :
                Loopback.conf(Loopback.MASTER).getAll()) {
            Collections.addAll(submit, "--conf", setting._1() + "=" + setting._2());
        }
        submit.add(app);

        String local = Launched.javaOn(classPath + File.pathSeparator + app, "Pi")
                .expect(0)
                .out();
        Console submitted = Launched.javaOn(SPARK, submit.toArray()).expect(0);
        assertThat(local).startsWith("pi is about 3.14");
        assertThat(submitted.out()).isEqualTo(local);
        assertThat(submitted.err()).contains("Registered executor");
    }

    @Test
    void aWorkerThatCannotStartAndAStoppedContextGiveClearErrors() {
        JavaSparkContext context = new JavaSparkContext(
                Loopback.conf("local[1]").set("spark.dopar.worker.jvmOptions", "-XX:+NoSuchThing"));
        try (context;
                Cluster cluster = SparkCluster.of(context)) {
            Job<Integer, Integer> job = cluster.foreach(List.of(1), i -> i);
            assertThatThrownBy(job::toList)
                    .hasMessageContainingAll("On executor driver: A worker could not start", "NoSuchThing");
            context.stop();
            assertThatThrownBy(job::toList).hasMessageContaining("The SparkContext has been stopped");
            assertThatThrownBy(() -> SparkCluster.of(context))
                    .hasMessageContaining("The SparkContext has been stopped");
        }
    }

    @Test
    void theJarHoldsNoClassOutsideDoparsPackages() throws IOException {
        try (JarFile jar = new JarFile(JAR)) {
            assertThat(jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")))
                    .allMatch(name -> name.startsWith("dev/dopar/"))
                    .contains("dev/dopar/internal/shaded/kryo/kryo/Kryo.class");
        }
    }

    private static int tool(String name, String... arguments) {
        return java.util.spi.ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, arguments);
    }
}
