package dev.dopar.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** A process that a test has started, with its output in files. Closing it kills it. */
public final class Launched implements AutoCloseable {
    public static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();

    public final Process process;
    private final Path out;
    private final Path err;

    public Launched(ProcessBuilder builder) throws IOException {
        out = Files.createTempFile("launched", ".out");
        err = Files.createTempFile("launched", ".err");
        process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    }

    /** A JVM on the tests' class path. */
    public static Launched java(Object... arguments) throws IOException {
        return javaOn(System.getProperty("java.class.path"), arguments);
    }

    public static Launched javaOn(String classPath, Object... arguments) throws IOException {
        return new Launched(javaCommand(classPath, arguments));
    }

    public static ProcessBuilder javaCommand(String classPath, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                JAVA,
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + System.getProperty("java.io.tmpdir"),
                "-cp",
                classPath));
        Arrays.stream(arguments)
                .map(argument -> argument instanceof Class<?> type ? type.getName() : argument.toString())
                .forEach(command::add);
        return new ProcessBuilder(command);
    }

    public static String classPathWithout(String word) {
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.contains(word))
                .collect(Collectors.joining(File.pathSeparator));
    }

    public static void signal(String name, long pid) throws IOException, InterruptedException {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid)
                        .start()
                        .waitFor())
                .isZero();
    }

    /** Waits for the process, and gives what it printed. */
    public Console expect(int status) throws IOException, InterruptedException {
        try (this) {
            assertThat(process.waitFor(150, TimeUnit.SECONDS))
                    .as("exited; stderr:%n%s", err())
                    .isTrue();
            assertThat(process.exitValue())
                    .as("exit status; stderr:%n%s", err())
                    .isEqualTo(status);
            return new Console(out(), err());
        }
    }

    public String out() throws IOException {
        return new String(Files.readAllBytes(out), UTF_8);
    }

    public String err() throws IOException {
        return new String(Files.readAllBytes(err), UTF_8);
    }

    @Override
    public void close() throws IOException {
        process.destroyForcibly();
        Files.deleteIfExists(out);
        Files.deleteIfExists(err);
    }
}
