package dev.dopar.internal.backend.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.worker.OwnProcessAssumption;
import dev.dopar.internal.worker.Worker;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Starts one JVM with a worker's command line, in which {@link OwnProcessAssumption} takes the worker's place. */
@EnabledOnOs(OS.LINUX)
class JdkProcessAssumptionsTest {
    private static Console printed;

    @BeforeAll
    static void runTheChecks(@TempDir Path directory) throws IOException, InterruptedException {
        List<String> options = new ArrayList<>(InheritedJvmOptions.forWorkers(List.of(
                "--enable-preview",
                "--enable-native-access=ALL-UNNAMED",
                "-Xss2m",
                "-XX:ThreadStackSize=2048",
                "--finalization=enabled",
                "--sun-misc-unsafe-memory-access=allow",
                "--illegal-native-access=allow")));
        // The heap is only reserved.
        Collections.addAll(options, "-Xms32m", "-Xmx" + (31 * 1024 - 1) + "m", "-XX:TieredStopAtLevel=1");
        options.add("-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0");
        List<Path> classPath = Arrays.stream(
                        System.getProperty("java.class.path").split(File.pathSeparator))
                .map(Path::of)
                .toList();
        ProcessBuilder builder = new WorkerCommandLine("local", directory.resolve("socket"), classPath, 1, options)
                .of(new WorkerFiles(directory, 1), 0);
        List<String> command = builder.command();
        command.set(command.indexOf(Worker.class.getName()), OwnProcessAssumption.class.getName());
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        printed = new Launched(builder).expect(0);
    }

    @ParameterizedTest
    @EnumSource
    void whatAProcessOfDoparsLeansOnHolds(OwnProcessAssumption assumption) {
        assertThat(printed.out().lines().filter(line -> line.startsWith(assumption + ": ")))
                .as("%s, on JDK %s", assumption.description, Runtime.version())
                .containsExactly(assumption + ": true");
    }

    @Test
    void theJvmTakesAWorkersOptionsWithoutAWord() {
        String assumption =
                "WorkerCommandLine and InheritedJvmOptions assume that no option is deprecated, ignored or malformed";
        assertThat(printed.err()).as(assumption).isEmpty();
        assertThat(printed.out().lines()).as(assumption).allMatch(line -> line.matches("[A-Z_]+: .*|Listening .*"));
    }

    @Test
    void theDebuggersAgentAnnouncesItsPortOnStdout() {
        assertThat(printed.out())
                .as(
                        "ChildWorkerProvider assumes that the debugger's agent prints \"Listening for transport\" and its port")
                .containsPattern("Listening for transport .*\\d+\\R");
    }

    /** These are given only on some machines or in some runs. A JVM that no longer has one may just warn. */
    @ParameterizedTest
    @CsvSource({
        "WorkerCommandLine, UseTransparentHugePages",
        "WorkerCommandLine, UseCompressedOops",
        "WorkerArchive, SharedArchiveFile",
        "WorkerArchive, ArchiveClassesAtExit",
        "WorkerArchive, VerifySharedSpaces",
        "MachineMemory, MaxHeapSize"
    })
    void theJvmHasTheOptionsThatAreNotAlwaysGiven(String doparClass, String option) {
        HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        assertThat(catchThrowable(() -> jvm.getVMOption(option)))
                .as("%s assumes that the JVM has the option %s", doparClass, option)
                .isNull();
    }
}
