package dev.dopar.processes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The program's JVM options reach workers wherever they were given, but for those that suit only one JVM. */
@ExtendWith(LeakCheck.class)
class JvmOptionsTest {
    private static final String OPENS = "--add-opens=java.base/java.util=ALL-UNNAMED";
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    @TempDir
    Path temp;

    static final class Asks {
        public static void main(String[] args) throws Exception {
            try (Cluster cluster =
                    LocalCluster.builder().workers(2).jvmOptions(args).start()) {
                System.out.println(cluster.submit(() -> "opens="
                                + BitSet.class.getDeclaredField("words").trySetAccessible() + " "
                                + ManagementFactory.getRuntimeMXBean().getInputArguments() + " "
                                + System.getProperty("java.vm.info"))
                        .get());
            }
        }
    }

    @Test
    @Tag("slow")
    void openedPackagesArriveFromALongCommandLineAFileAndAManifest() throws Exception {
        String padded = CLASS_PATH + (File.pathSeparator + "a-library-with-a-long-name.jar").repeat(300);
        assertThat(Launched.javaOn(padded, "--add-opens", "java.base/java.util=ALL-UNNAMED", Asks.class)
                        .expect(0)
                        .out())
                .startsWith("opens=true");
        Path file = Files.writeString(temp.resolve("arguments"), OPENS);
        assertThat(Launched.java("@" + file, Asks.class).expect(0).out()).startsWith("opens=true");

        Manifest manifest = new Manifest();
        Attributes main = manifest.getMainAttributes();
        main.putValue("Manifest-Version", "1.0");
        main.putValue("Main-Class", Asks.class.getName());
        main.putValue("Add-Opens", "java.base/java.util");
        main.putValue(
                "Class-Path",
                Stream.of(CLASS_PATH.split(File.pathSeparator))
                        .map(entry -> Path.of(entry).toUri().toString())
                        .collect(Collectors.joining(" ")));
        Path jar = temp.resolve("app.jar");
        new JarOutputStream(Files.newOutputStream(jar), manifest).close();
        assertThat(Launched.java("-jar", jar).expect(0).out()).startsWith("opens=true");
        assertThat(Launched.java(Asks.class).expect(0).out()).startsWith("opens=false");
    }

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(strings = {"JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"})
    void theOtherVariablesAreFilteredToo(String variable) throws Exception {
        optionsForOneJvmStayWithTheProgram(variable);
    }

    @ParameterizedTest
    @ValueSource(strings = "JAVA_TOOL_OPTIONS")
    void optionsForOneJvmStayWithTheProgram(String variable) throws Exception {
        ProcessBuilder program = Launched.javaCommand(CLASS_PATH, Asks.class);
        program.environment()
                .put(
                        variable,
                        OPENS + " -XX:+UseG1GC -XX:MaxRAMPercentage=75 -Xms128m '-Dshared=a b' -Dquoted=\"it's\""
                                + " -XX:SharedArchiveFile=none.jsa -Xshare:auto"
                                + " -agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:"
                                + freePort());
        assertThat(new Launched(program).expect(0).out())
                .contains("opens=true", "-Dshared=a b", "-Dquoted=it's", "-XX:+UseSerialGC", "-Xmx")
                .doesNotContain("G1GC", "MaxRAM", "-Xms", "jdwp", "=none.jsa");
    }

    @Test
    @Tag("slow")
    void aHeapLimitInTheEnvironmentHoldsAsFarAsThereIsRoom() throws Exception {
        ProcessBuilder program = Launched.javaCommand(CLASS_PATH, Asks.class);
        program.environment().put("JAVA_TOOL_OPTIONS", "-Xmx80m");
        assertThat(new Launched(program).expect(0).out()).contains("-Xmx" + (80 << 20));
        program.environment().put("JAVA_TOOL_OPTIONS", "-Xmx900g");
        assertThat(new Launched(program).expect(0).out()).doesNotContain("-Xmx900g", "-Xmx" + (900L << 30));
    }

    @Test
    @Tag("slow")
    void aHeapPast32GibibytesHasAnArchiveThatSuitsIt() throws Exception {
        List<String> entries = new ArrayList<>();
        for (String entry : CLASS_PATH.split(File.pathSeparator)) {
            Path jar = entry.endsWith(".jar") ? Path.of(entry) : temp.resolve(entries.size() + ".jar");
            if (!entry.endsWith(".jar")) {
                java.util.spi.ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(System.out, System.err, "cf", jar.toString(), "-C", entry, ".");
            }
            entries.add(jar.toString());
        }
        // With -Xshare:on a worker does not start on an archive that does not suit it.
        ProcessBuilder program =
                Launched.javaCommand(String.join(File.pathSeparator, entries), Asks.class, "-Xmx40g", "-Xshare:on");
        program.environment().put("DOPAR_HOME", temp.resolve("home").toString());
        new Launched(program).expect(0);
        new Launched(program).expect(0);
        assertThat(new Launched(program).expect(0).out()).contains("-XX:SharedArchiveFile=", "sharing");
    }

    @Test
    void anOptionWithQuotesAndBackslashesArrivesWhole() throws Exception {
        String value = "\"C:\\Program Files\\a\\\";C:\\new #1 'x'\n@b";
        try (Cluster cluster =
                LocalCluster.builder().workers(1).jvmOptions("-Dpath=" + value).start()) {
            assertThat(cluster.submit(() -> System.getProperty("path")).get()).isEqualTo(value);
        }
    }

    @Test
    void aDebuggersPortIsShownWhileItsWorkerWaits() throws Exception {
        try (Launched program = Launched.java(Debugged.class)) {
            Await.until("the port is shown", () -> program.err().endsWith("\n"));
            assertThat(program.err()).matches("Listening for transport dt_socket at address: \\d+\n");
            int port = Integer.parseInt(program.err().replaceAll("\\D", ""));
            // A debugger that leaves lets the JVM go on.
            try (Socket debugger = new Socket(InetAddress.getLoopbackAddress(), port)) {
                byte[] handshake = "JDWP-Handshake".getBytes(UTF_8);
                debugger.getOutputStream().write(handshake);
                assertThat(debugger.getInputStream().readNBytes(handshake.length))
                        .isEqualTo(handshake);
                // The JVM suspends itself before it sends its first event. A debugger that left earlier would not
                // resume it.
                DataInputStream events = new DataInputStream(debugger.getInputStream());
                events.skipNBytes(events.readInt() - Integer.BYTES);
            }
            assertThat(program.expect(0).out()).contains("[2]");
        }
    }

    static final class Debugged {
        public static void main(String[] args) {
            String agent = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=127.0.0.1:0";
            try (Cluster cluster =
                    LocalCluster.builder().workers(1).jvmOptions(agent).start()) {
                System.out.println(cluster.foreach(List.of(1), i -> 2 * i).toList());
            }
        }
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
