package dev.dopar.benchmarks;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Each contender's command line, with only its own jars on the class path. */
final class Commands {
    private static final String OWN = "benchmarks/target/benchmarks.jar";
    private static final String LIB = "benchmarks/target/lib/";
    private static final List<String> DOPAR = List.of("runner-worker", "runner-core", "slf4j-api");

    /** On 2 cores the common pool would otherwise start a thread for each call. */
    private static final String COMMON_POOL = "-Djava.util.concurrent.ForkJoinPool.common.parallelism=2";

    private Commands() {}

    static ProcessBuilder plain(Class<?> main) {
        return java(List.of(), OWN, main.getName());
    }

    static ProcessBuilder dopar(boolean withLogback, Class<?> main, String... arguments) {
        List<String> jars = new ArrayList<>(DOPAR);
        jars.addAll(withLogback ? List.of("logback-classic", "logback-core") : List.of());
        return java(
                main == FloorRuns.class ? List.of(COMMON_POOL) : List.of(), classPath(jars), main.getName(), arguments);
    }

    static ProcessBuilder smallDopar(Class<?> main, String... arguments) {
        return java(List.of("-Xmx128m"), classPath(DOPAR), main.getName(), arguments);
    }

    /** With the options that Hazelcast asks for to reach its best speed. */
    static ProcessBuilder hazelcast(Class<?> main, String... arguments) {
        List<String> options = new ArrayList<>(List.of(COMMON_POOL, "--add-modules=java.se"));
        options.add("--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED");
        options.addAll(opens(
                "java.base/java.lang",
                "java.base/sun.nio.ch",
                "java.management/sun.management",
                "jdk.management/com.sun.management.internal"));
        return java(options, classPath(List.of("hazelcast")), main.getName(), arguments);
    }

    static ProcessBuilder command(List<String> options, String... arguments) {
        ProcessBuilder builder = new ProcessBuilder(new ArrayList<>(List.of("./dopar")));
        Collections.addAll(builder.command(), arguments);
        builder.environment().put("DOPAR_OPTS", String.join(" ", options));
        return builder;
    }

    static ProcessBuilder source(Path file) {
        return java(List.of(), ".", file.toString());
    }

    static ProcessBuilder spark(String part) {
        Path home = Path.of("runner-spark/target/spark-home").toAbsolutePath();
        ProcessBuilder builder = java(
                opens(
                        "java.base/sun.nio.ch",
                        "java.base/java.nio",
                        "java.base/java.lang",
                        "java.base/java.lang.invoke",
                        "java.base/java.util"),
                String.join(File.pathSeparator, OWN, "runner-spark/target/dopar-spark.jar", home + "/jars/*"),
                "dev.dopar.benchmarks.SparkRuns",
                part);
        builder.environment()
                .putAll(Map.of(
                        "SPARK_HOME",
                        home.toString(),
                        "SPARK_SCALA_VERSION",
                        "2.13",
                        "SPARK_LOCAL_IP",
                        "127.0.0.1",
                        "SPARK_LOCAL_HOSTNAME",
                        "127.0.0.1"));
        return builder;
    }

    private static List<String> opens(String... packages) {
        return Arrays.stream(packages)
                .map(name -> "--add-opens=" + name + "=ALL-UNNAMED")
                .toList();
    }

    private static String classPath(List<String> jars) {
        return jars.stream()
                .map(jar -> File.pathSeparator + LIB + jar + ".jar")
                .collect(Collectors.joining("", OWN, ""));
    }

    private static ProcessBuilder java(List<String> options, String classPath, String main, String... arguments) {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(options);
        Collections.addAll(command, "-cp", classPath, main);
        Collections.addAll(command, arguments);
        return new ProcessBuilder(command);
    }
}
