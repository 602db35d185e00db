package dev.dopar.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ByteSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckpointTest {
    private static final Checkpoint.TaskDetails DONE = new Checkpoint.TaskDetails(2, 3, 4, 5, new byte[] {6, 7});

    @TempDir
    Path directory;

    private final FakeJob job = new FakeJob();
    private final List<String> warnings = new ArrayList<>();
    private boolean acceptsChanges;
    private boolean seeded;
    private Checkpoint checkpoint;

    @AfterEach
    void close() {
        if (checkpoint != null) {
            checkpoint.close();
        }
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "1, 1", "200, 70000", "70000, 200"})
    void aTaskComesBackAsItWasRecorded(int logBytes, int valueBytes) throws IOException {
        byte[] logs = new byte[logBytes];
        byte[] value = new byte[valueBytes];
        new Random(1).nextBytes(logs);
        new Random(2).nextBytes(value);
        reopen();
        // Negative numbers take the most room in a heading.
        checkpoint.record(
                checkpoint.keyOf("a", 0), new Checkpoint.TaskDetails(-2, -3, -4, -5, logs), ByteSource.of(value));
        checkpoint.flush();

        reopen();
        Checkpoint.RecordedTask found = checkpoint.find(checkpoint.keyOf("a", 0));
        assertThat(found.details())
                .extracting(
                        Checkpoint.TaskDetails::attempts,
                        Checkpoint.TaskDetails::worker,
                        Checkpoint.TaskDetails::started,
                        Checkpoint.TaskDetails::nanos,
                        Checkpoint.TaskDetails::logs)
                .containsExactly(-2, -3, -4L, -5L, logs);
        assertThat(found.value().size()).isEqualTo(valueBytes);
        assertThat(found.value().read(0, valueBytes)).isEqualTo(value);
        assertThat(found.value().read(valueBytes / 2, valueBytes / 2))
                .isEqualTo(Arrays.copyOfRange(value, valueBytes / 2, valueBytes / 2 * 2));
        assertThat(warnings).isEmpty();
    }

    @Test
    void inputsAreMatchedByContentAndEqualOnesByCount() throws IOException {
        run("a", "b", "a");
        assertThat(run("c", "a", "a", "a", "b")).containsExactly("ran", "a@0", "a@2", "ran", "b@1");
        assertThat(run("a", "a", "a", "c")).containsExactly("a@0", "a@2", "a@3", "c@0");
    }

    @Test
    void inASeededJobTheyAreMatchedByIndexToo() throws IOException {
        seeded = true;
        run("a", "b", "c");
        assertThat(run("b", "a", "c")).containsExactly("ran", "ran", "c@2");
    }

    @Test
    void anInputThatSharesOnlyHalfItsHashIsAnother() throws IOException {
        run("a");
        job.highBits++;
        assertThat(run("a")).containsExactly("ran");
    }

    @Test
    void aTaskRunsAgainIfItsInputsCodeHasChangedAndThenItsLatestRecordCounts() throws IOException {
        run("a");
        job.inputCode++;
        assertThat(run("b", "a")).containsExactly("ran", "ran");
        assertThat(run("a")).containsExactly("a@1");
    }

    @Test
    void aChangedTaskIsRefusedByNamingEachChangeAndTheFileIsKept() throws IOException {
        job.parts.putAll(Map.of("its seed", hash(1), "the export same", hash(2)));
        run("a");
        byte[] before = Files.readAllBytes(file());
        job.parts.remove("its seed");
        job.parts.putAll(Map.of("its code", hash(3), "the export new", hash(4)));
        assertThatThrownBy(this::reopen)
                .isInstanceOf(Checkpoint.TaskChanged.class)
                .hasMessageContaining(file() + " was written: its code, its seed, the export new. To keep")
                .hasMessageContaining("acceptChangedTask()");
        assertThat(file()).hasBinaryContent(before);
    }

    @Test
    void anAcceptedChangeKeepsTheResultsAndBecomesTheRecordedTask() throws IOException {
        run("a");
        Fingerprint old = job.parts.put("its code", hash(1));
        acceptsChanges = true;
        job.inputCode++;
        assertThat(run("a")).containsExactly("a@0");

        acceptsChanges = false;
        job.inputCode--;
        assertThat(run("a")).containsExactly("a@0");
        job.parts.put("its code", old);
        assertThatThrownBy(this::reopen).isInstanceOf(Checkpoint.TaskChanged.class);
    }

    @Test
    void aChangeOfJdkIsNamedAsTheLikelyCauseButIsNoChangeItself() throws IOException {
        run("a");
        job.parts.put(TaskParts.JDK, new Fingerprint(0, 25));
        assertThat(run("a")).containsExactly("a@0");
        job.parts.putAll(Map.of(TaskParts.JDK, new Fingerprint(0, 21), "its code", hash(1)));
        assertThatThrownBy(this::reopen)
                .hasMessageContaining(
                        "its code. It was written on JDK 25 and this is JDK 21, which is the likely cause");
    }

    @Test
    void aStaticFieldCountsOnceATaskHasUsedIt() throws IOException {
        String field = TaskParts.STATIC_FIELD + "Config.RATE\napp.Config\nRATE";
        job.parts.put(field, TaskParts.UNUSED);
        run("a");
        job.parts.put(field, hash(1));
        assertThat(run("a")).containsExactly("a@0");

        reopen();
        checkpoint.addParts(new TaskParts(Map.of(TaskParts.STATIC_FIELD + "Late.LIMIT", hash(2))));
        job.parts.put(field, hash(3));
        assertThatThrownBy(this::reopen)
                .hasMessageContaining("written: the static field Config.RATE, the static field Late.LIMIT. To keep");
    }

    @Test
    void aChangeInALibrarysCachesOnlyDrawsAWarning() throws IOException {
        String caches = TaskParts.STATIC_FIELD + "Json.MAPPER" + TaskParts.ONLY_WARNS;
        job.parts.put(caches, hash(1));
        run("a");
        job.parts.put(caches, hash(2));
        assertThat(run("a")).containsExactly("a@0");
        assertThat(warnings)
                .singleElement()
                .asString()
                .contains("Json.MAPPER has changed in what looks like a library's cache");
    }

    @Test
    void aTaskWithNoResultsYetMayChange() throws IOException {
        run();
        job.parts.put("its code", hash(1));
        assertThat(run("a")).containsExactly("ran");
        assertThat(run("a")).containsExactly("a@0");
    }

    @Test
    void resumingAFinishedJobAddsNothing() throws IOException {
        run("a");
        byte[] before = Files.readAllBytes(file());
        run("a");
        assertThat(file()).hasBinaryContent(before);
    }

    @Test
    void damageIsReportedAndCostsOnlyItsTasks() throws IOException {
        run("a", "b", "c", "d");
        damageFirst("a@0");
        damageFirst("c@2");
        assertThat(run("a", "b", "c", "d")).containsExactly("ran", "b@1", "ran", "d@3");
        assertThat(warnings)
                .containsExactly(
                        "The checkpoint " + file() + " is damaged in 2 places. The tasks recorded there run again.");
    }

    @Test
    void aLostCopyOfTheTaskIsReplaced() throws IOException {
        run("a");
        for (int i = 0; i < 3; i++) {
            damageFirst("its cod");
            assertThat(run("a")).containsExactly("a@0");
        }
    }

    @Test
    void resultsAreNotTrustedOnceBothCopiesOfTheTaskAreLost() throws IOException {
        run("a");
        damageFirst("its cod");
        damageFirst("its cod");
        assertThatThrownBy(this::reopen).isInstanceOf(Checkpoint.TaskChanged.class);
    }

    @Test
    void recordsOfVersion1AreMatchedAsThatVersionDidBesideNewOnes() throws IOException {
        writeVersion1();
        assertThat(run("b", "a", "a")).containsExactly("ran", "old", "ran");
        assertThat(run("a", "a", "b")).containsExactly("old", "a@2", "b@0");
        assertThat(job.askedOfVersion1).containsExactly(Set.of("its code"));
    }

    @Test
    void aTaskThatHasChangedSinceVersion1IsRefusedAndItsFileStaysVersion1() throws IOException {
        byte[] before = writeVersion1();
        job.codeInVersion1 = hash(1);
        assertThatThrownBy(this::reopen)
                .isInstanceOf(Checkpoint.TaskChanged.class)
                .hasMessageContaining("written: its code.");
        assertThat(file()).hasBinaryContent(before);
    }

    @Test
    void aClosedCheckpointFindsAndRecordsNothing() throws IOException {
        run("a");
        long size = Files.size(file());
        reopen();
        checkpoint.close();
        assertThat(checkpoint.find(checkpoint.keyOf("a", 0))).isNull();
        checkpoint.record(checkpoint.keyOf("b", 1), DONE, ByteSource.of(new byte[100_000]));
        checkpoint.flush();
        assertThat(file()).hasSize(size);
    }

    @Test
    void aPlaceThatCannotBeWrittenIsNamedAndCanBePutRight() throws IOException {
        Path missing = directory.resolve("missing").resolve("journal");
        assertThatThrownBy(() -> open(missing))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageStartingWith("Cannot use the checkpoint " + missing);
        Files.createDirectory(missing.getParent());
        open(missing).close();
        assertThat(missing).isNotEmptyFile();
    }

    @Test
    void aWriteThatFailsHalfWayReleasesTheFileAndLeavesEarlierRecordsIntact() throws IOException {
        run("a");
        long size = Files.size(file());
        reopen();
        ByteSource failing = new ByteSource() {
            @Override
            public long size() {
                return 300_000;
            }

            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                if (Files.size(file()) > size) {
                    throw new IOException("No space left on device");
                }
            }
        };
        assertThatThrownBy(() -> checkpoint.record(checkpoint.keyOf("b", 1), DONE, failing))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageStartingWith("Cannot write to the checkpoint " + file()
                        + ": No space left on device. The earlier records are intact");
        open(file()).close();
        assertThat(run("a", "b")).containsExactly("a@0", "ran");
        assertThat(warnings).isEmpty();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aFileThatIsEmptiedUnderAJobIsReported() throws IOException {
        run("a", "b".repeat(100_000));
        reopen();
        Files.write(file(), new byte[0]);
        assertThatThrownBy(() -> checkpoint.find(checkpoint.keyOf("a", 0)))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageStartingWith("Cannot read the checkpoint " + file());
    }

    /** Gives each input's recorded result, which names the index at which it ran, or else "ran". */
    private List<String> run(String... inputs) throws IOException {
        reopen();
        List<String> results = new ArrayList<>();
        for (int i = 0; i < inputs.length; i++) {
            Checkpoint.Key key = checkpoint.keyOf(inputs[i], i);
            Checkpoint.RecordedTask found = checkpoint.find(key);
            if (found == null) {
                checkpoint.record(key, DONE, ByteSource.of((inputs[i] + "@" + i).getBytes(UTF_8)));
            }
            results.add(
                    found == null
                            ? "ran"
                            : new String(
                                    found.value().read(0, (int) found.value().size()), UTF_8));
        }
        checkpoint.flush();
        close();
        return results;
    }

    private void reopen() {
        close();
        checkpoint = open(file());
    }

    private Checkpoint open(Path path) {
        return Checkpoint.open(path, new Checkpoint.Rules(job, acceptsChanges, seeded), new NoStore(), warnings::add);
    }

    private Path file() {
        return directory.resolve("journal");
    }

    private void damageFirst(String text) throws IOException {
        byte[] bytes = Files.readAllBytes(file());
        bytes[new String(bytes, StandardCharsets.ISO_8859_1).indexOf(text)] ^= 1;
        Files.write(file(), bytes);
    }

    /** The file has the result "old" for the first "a". */
    private byte[] writeVersion1() throws IOException {
        Output task = new Output(64);
        task.writeByte('T');
        task.writeVarInt(1, true);
        task.writeString("its code");
        write(task, job.codeInVersion1);

        Output done = new Output(64);
        done.writeByte('D');
        write(done, V1Keys.keyOf(V1Keys.ofInput("a"), 1));
        // Attempts, worker, start, duration and the logs' length are all zero.
        done.writeBytes(new byte[1 + 1 + 8 + 1 + 1]);
        OutputRecordCodec.writeBytes(done, "old".getBytes(UTF_8));

        byte[] bytes = new JournalBytes(1)
                .addOfVersion1(task.toBytes())
                .addOfVersion1(done.toBytes())
                .toBytes();
        Files.write(file(), bytes);
        return bytes;
    }

    private static void write(Output out, Fingerprint fingerprint) {
        out.writeLong(fingerprint.high());
        out.writeLong(fingerprint.low());
    }

    private static Fingerprint hash(long seed) {
        Random random = new Random(seed);
        return new Fingerprint(random.nextLong(), random.nextLong());
    }

    private static final class FakeJob implements Checkpoint.Identity {
        final Map<String, Fingerprint> parts =
                new HashMap<>(Map.of("its code", hash(100), TaskParts.JDK, new Fingerprint(0, 17)));
        final List<Set<String>> askedOfVersion1 = new ArrayList<>();
        Fingerprint codeInVersion1 = hash(101);
        long highBits = 102;
        long inputCode = 103;

        @Override
        public TaskParts parts(TaskParts recorded) {
            return new TaskParts(new TreeMap<>(parts));
        }

        @Override
        public Map<String, Fingerprint> earlierParts(int formatVersion, Map<String, Fingerprint> recorded) {
            askedOfVersion1.add(recorded.keySet());
            return Map.of("its code", codeInVersion1);
        }

        @Override
        public Checkpoint.EarlierInput identifyAsEarlier(Object input) {
            throw new AssertionError("No file here is of release 0.1");
        }

        @Override
        public Checkpoint.Input identify(Object input) {
            return new Checkpoint.Input(
                    new Fingerprint(highBits, hash(input.hashCode()).low()), inputCode, TaskParts.NONE);
        }
    }

    /** A small checkpoint needs nothing of its store. */
    private static final class NoStore implements Blob.Store {
        @Override
        public ClassLoaderIds loaders() {
            throw new AssertionError();
        }

        @Override
        public Path newFile(String prefix) {
            throw new AssertionError();
        }

        @Override
        public void forget(Blob blob) {
            throw new AssertionError();
        }
    }
}
