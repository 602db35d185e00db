package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;

/** The warnings go to a JVM's own stderr and come only once, so they take a JVM of their own. */
@EnabledForJreRange(minVersion = 24)
class JdkWarningAssumptionsTest {
    private static final String RESTRICTED = "restricted method";
    private static final String DEPRECATED = "terminally deprecated method";

    @TempDir
    static Path directory;

    /** Provokes both warnings, and filters them twice. */
    static final class Warned {
        public static void main(String[] args) throws Exception {
            try {
                System.loadLibrary("absent-from-every-machine");
            } catch (UnsatisfiedLinkError expected) {
                // The warning comes before the search.
            }
            Field unsafe = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
            unsafe.setAccessible(true);
            unsafe.getType().getMethod("arrayBaseOffset", Class.class).invoke(unsafe.get(null), byte[].class);
            byte[] warnings = Files.readAllBytes(Path.of(args[0], "stderr"));
            Files.write(Path.of(args[0], "first"), JvmWarnings.withoutRepeats(warnings));
            Files.write(Path.of(args[0], "second"), JvmWarnings.withoutRepeats(warnings));
        }
    }

    @BeforeAll
    static void provokeTheWarnings() throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Warned.class.getName(),
                        directory.toString())
                .redirectError(directory.resolve("stderr").toFile());
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        Process process = builder.start();
        try {
            assertThat(process.waitFor(60, TimeUnit.SECONDS)).isTrue();
            assertThat(process.exitValue())
                    .as("JvmWarnings assumes that native access and Unsafe only warn:%n%s", read("stderr"))
                    .isZero();
        } finally {
            process.destroyForcibly();
        }
    }

    private static String read(String file) throws IOException {
        return Files.readString(directory.resolve(file));
    }

    @Test
    void bothWarningsHaveTheShapeThatIsFiltered() throws IOException {
        String assumption =
                "JvmWarnings assumes that the JVM warns of a restricted or a deprecated method in four lines";
        assertThat(read("stderr")).as(assumption).contains(RESTRICTED, DEPRECATED);
        assertThat(read("second")).as(assumption).isEmpty();
    }

    @Test
    void aJvmThatHasWarnedOfNativeAccessSaysThatItIsEnabled() throws IOException {
        assertThat(read("first"))
                .as(
                        "JvmWarnings and InheritedJvmOptions assume that unnamed modules have native access after the warning")
                .contains(DEPRECATED)
                .doesNotContain(RESTRICTED);
    }
}
