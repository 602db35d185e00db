package dev.dopar.internal.backend.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.backend.scheduler.WorkerStatus;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.protocol.WorkerFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CrashReportTest {
    private static final long PROGRAM = 5;
    private static final int MIB = 1 << 20;
    private static final String FAULT = "#\n# A fatal error has been detected by the Java Runtime Environment:\n#\n";

    private WorkerFiles files;
    private StatusFile status;
    private ConnectedWorker worker;

    @BeforeEach
    void connect(@TempDir Path directory) throws IOException {
        files = new WorkerFiles(directory, 1);
        status = StatusFile.create(files.statusFile());
        Files.createFile(files.stream(0));
        Files.createFile(files.stream(1));
        worker =
                new ConnectedWorker(1, new FakeHandle(files, FakeHandle.NO_PROCESS, false), PROGRAM, new ArrayList<>());
    }

    @AfterEach
    void close() {
        worker.close();
    }

    @ParameterizedTest
    @CsvSource({
        "0, ''",
        "9, ''",
        "128, ''",
        "129, ' (SIGHUP)'",
        "130, ' (SIGINT)'",
        "134, ' (SIGABRT)'",
        "139, ' (SIGSEGV)'",
        "143, ' (SIGTERM)'",
        "255, ''",
        "-1, ''"
    })
    void anExitCodeIsGivenWithItsSignal(int code, String signal) {
        assertFailure(code, "some output", "exit code " + code + signal, "");
    }

    @Test
    void aKillPointsToTheKernelsLackOfMemory() {
        assertFailure(
                137,
                "",
                "exit code 137 (SIGKILL, often the kernel's out-of-memory killer)",
                "Use fewer workers, or give each a smaller heap.");
    }

    @Test
    void aFrozenWorkerIsNotTakenForOneThatTheKernelKilled() {
        worker.frozen = true;
        assertFailure(137, "", "it gave no sign of life for 20 s", "");
    }

    @Test
    void aFullHeapIsGivenWithItsSize() {
        status.beat(1, 64_000_000);
        status.ending(StatusFile.Ending.OUT_OF_MEMORY);
        assertFailure(
                3,
                FAULT,
                "it ran out of memory (OutOfMemoryError), with a heap of 64.0 MB",
                "Give workers more memory, as in jvmOptions(\"-Xmx4g\").");
    }

    @Test
    void aCallOfExitIsNoSignalWhateverItsCodeAndKeepsItsStack() {
        status.ending(StatusFile.Ending.SYSTEM_EXIT);
        status.endingStack(new byte[] {1, 2, 3});
        assertFailure(
                137, "", "it called System.exit, with exit code 137", "Throw an exception in place of System.exit.");
        assertThat(new CrashReport(worker, 137, "").failure().thrown()).containsExactly(1, 2, 3);
    }

    @ParameterizedTest
    @CsvSource({
        "'#  SIGBUS (0x7) at pc=0x1', ' (SIGBUS)'",
        "'#  EXCEPTION_ACCESS_VIOLATION (0xc0000005)', ' (EXCEPTION_ACCESS_VIOLATION)'",
        "'#  Internal Error', ''"
    })
    void aNativeFaultIsGivenWithTheSignalInTheJvmsReport(String line, String signal) {
        assertFailure(
                134,
                FAULT + line,
                "a fault in native code" + signal + ", exit code 134",
                "To keep the JVM's report, give workers the option -XX:ErrorFile=hs_err_%p.log.");
    }

    @ParameterizedTest
    @CsvSource({"137, 8", "143, 0", "9, 0"})
    void aWaitCountsOnlyIfTheWorkerWasKilled(int code, long waitId) {
        status.begin(PROGRAM, 6, 7);
        status.phase(StatusFile.Phase.RUNNING);
        status.waitId(8);
        CrashReport report = new CrashReport(worker, code, "");
        assertThat(report.status()).isEqualTo(new WorkerStatus(StatusFile.Phase.RUNNING, false, 6, 7, waitId));
        assertThat(report.started()).isEqualTo(worker.seenSince());

        status.begin(PROGRAM + 1, 6, 7);
        assertThat(report.status().foreign()).isTrue();
    }

    @Test
    void theLastWordsAreTheUnsentRecordsAndThenWhatIsUnreadOfEachStream() throws IOException {
        assertThat(lastWords(0, "")).isEmpty();
        log("unsent");
        Files.writeString(files.stream(0), "read out");
        Files.writeString(files.stream(1), "all read err");
        status.streamRead(0, 5);
        status.streamRead(1, 9);
        assertThat(lastWords(0, "")).containsExactly("SLF4J unsent", "STDOUT out", "STDERR err");
        assertThat(lastWords(1, "")).containsExactly("STDOUT out", "STDERR err");
    }

    @ParameterizedTest
    @CsvSource({"3, STDOUT d", "4,", "5, STDOUT word"})
    void aStreamThatIsShorterThanWhatWasReadOfItHasStartedAgain(long read, String words) throws IOException {
        Files.writeString(files.stream(0), "word");
        status.streamRead(0, read);
        assertThat(lastWords(0, "")).isEqualTo(Stream.ofNullable(words).toList());
    }

    @Test
    void theJvmsReportOfAFaultStaysOutOfTheUsersStdout() throws IOException {
        Files.writeString(files.stream(0), "report");
        assertThat(lastWords(0, FAULT)).containsExactly("STDERR report");
    }

    @Test
    void onlyTheLastMebibyteOfAStreamIsKeptWithAWarning() throws IOException {
        String kept = "x".repeat(MIB - 1);
        Files.writeString(files.stream(1), kept);
        assertThat(lastWords(0, "")).containsExactly("STDERR " + kept);

        Files.writeString(files.stream(1), "ab" + kept);
        assertThat(lastWords(0, ""))
                .satisfiesExactly(
                        warning -> assertThat(warning)
                                .startsWith("SLF4J A worker died with output of its child processes unread"),
                        output -> assertThat(output).isEqualTo("STDERR b" + kept));
    }

    @Test
    void aStreamThatCannotBeReadCostsOnlyItsOwnOutput() throws IOException {
        log("unsent");
        Files.writeString(files.stream(0), "out");
        Files.writeString(files.stream(1), "err");
        worker.streams[0].close();
        assertThat(lastWords(0, "")).containsExactly("SLF4J unsent", "STDERR err");
    }

    private void assertFailure(int code, String stderr, String detail, String advice) {
        assertThat(new CrashReport(worker, code, stderr).failure())
                .extracting(TaskFailure::kind, TaskFailure::detail, TaskFailure::advice)
                .containsExactly(TaskFailure.Kind.CRASHED, detail, advice);
    }

    private void log(String text) {
        Output out = new Output(256);
        OutputRecordCodec.write(out, OutputRecord.warning(text));
        status.appendLog(out.getBuffer(), 0, out.position());
    }

    private List<String> lastWords(long received, String stderr) {
        List<String> words = new ArrayList<>();
        for (Input in = new Input(new CrashReport(worker, 1, stderr).unsentLog(received)); !in.end(); ) {
            OutputRecord logged = OutputRecordCodec.read(in);
            words.add(logged.via() + " " + (logged.raw() == null ? logged.text() : new String(logged.raw(), UTF_8)));
        }
        return words;
    }
}
