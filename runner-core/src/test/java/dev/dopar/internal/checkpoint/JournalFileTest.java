package dev.dopar.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.value.graph.ByteSource;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JournalFileTest {
    private static final byte[] ONE = "one".getBytes(UTF_8);
    private static final byte[] TWO = "two".getBytes(UTF_8);

    private record Scan(List<byte[]> payloads, List<Boolean> ofVersion1, int damaged) {}

    @TempDir
    Path directory;

    private Path file;

    @BeforeEach
    void name() {
        file = directory.resolve("journal");
    }

    @Test
    void theFileIsWrittenAsSpecifiedAcrossRuns() throws IOException {
        resume();
        assertThat(file).hasBinaryContent(new JournalBytes(2).toBytes());
        resume(ONE);
        resume(TWO, ONE);
        assertThat(file)
                .hasBinaryContent(new JournalBytes(2).add(ONE).add(TWO).add(ONE).toBytes());
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aNewFileIsTheUsersAloneAndAnOldOneKeepsItsPermissions() throws IOException {
        resume();
        assertThat(Files.getPosixFilePermissions(file)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r-----"));
        resume(ONE);
        assertThat(Files.getPosixFilePermissions(file)).isEqualTo(PosixFilePermissions.fromString("rw-r-----"));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 65_523, 65_524, 65_525, 65_536, 65_537, 65_538, 200_000})
    void aRecordOfAnySizeIsWrittenAndReadWhole(int size) throws IOException {
        byte[] payload = new byte[size];
        new Random(size).nextBytes(payload);
        resume(payload, TWO);
        assertThat(Arrays.mismatch(
                        Files.readAllBytes(file),
                        new JournalBytes(2).add(payload).add(TWO).toBytes()))
                .isEqualTo(-1);
        assertThat(resume().payloads()).containsExactly(payload, TWO);
    }

    @Test
    void aFlushHandsRecordsToTheSystemEvenOnAnInterruptedThread() throws IOException {
        try (JournalFile journal = JournalFile.open(file)) {
            Thread.currentThread().interrupt();
            journal.append(ONE, ByteSource.of(TWO));
            journal.flush();
            assertThat(file.toFile().length()).isEqualTo(JournalBytes.HEADER + JournalBytes.FRAME + 6);
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
        assertThat(resume().payloads()).containsExactly("onetwo".getBytes(UTF_8));
    }

    @Test
    void aReadStopsAtTheEndOfTheFile() throws IOException {
        resume(ONE);
        try (JournalFile journal = JournalFile.open(file)) {
            assertThat(journal.read(JournalBytes.HEADER + JournalBytes.FRAME, 64))
                    .isEqualTo(ONE);
        }
    }

    @Test
    void aFileOfVersion1KeepsItsRecordsAndBecomesVersion2() throws IOException {
        Files.write(file, new JournalBytes(1).addOfVersion1(ONE).toBytes());
        resume(TWO);
        assertThat(file)
                .hasBinaryContent(
                        new JournalBytes(2).addOfVersion1(ONE).add(TWO).toBytes());
        Scan scan = resume();
        assertThat(scan.payloads()).containsExactly(ONE, TWO);
        assertThat(scan.ofVersion1()).containsExactly(true, false);
    }

    @ParameterizedTest
    @CsvSource({"'', 0", "0, 1", "0 1, 1", "0 2, 2", "1 3, 2"})
    void eachStretchOfDamageCountsOnce(String damagedRecords, int stretches) throws IOException {
        JournalBytes journal = new JournalBytes(2);
        List<byte[]> sound = new ArrayList<>();
        for (byte i = 0; i < 5; i++) {
            journal.add(new byte[] {i});
        }
        byte[] bytes = journal.toBytes();
        for (byte i = 0; i < 5; i++) {
            if (damagedRecords.contains(String.valueOf(i))) {
                bytes[JournalBytes.HEADER + i * (JournalBytes.FRAME + 1) + JournalBytes.FRAME] ^= 0x40;
            } else {
                sound.add(new byte[] {i});
            }
        }
        Files.write(file, bytes);
        Scan scan = resume();
        assertThat(scan.damaged()).isEqualTo(stretches);
        assertThat(scan.payloads()).containsExactlyElementsOf(sound);
    }

    @ParameterizedTest
    @ValueSource(ints = {Integer.MIN_VALUE, -1, 0, 2, 4, Integer.MAX_VALUE})
    void aWrongLengthCostsOnlyItsRecord(int length) throws IOException {
        Files.write(
                file,
                ByteBuffer.wrap(new JournalBytes(2).add(ONE).add(TWO).toBytes())
                        .putInt(JournalBytes.HEADER + 4, length)
                        .array());
        assertThat(resume().payloads()).containsExactly(TWO);
    }

    @Test
    void aTornTailIsCutOffAndIsNoDamage() throws IOException {
        byte[] whole = new JournalBytes(2).add(ONE).add(new byte[100]).toBytes();
        Files.write(file, Arrays.copyOf(whole, whole.length - 1));
        assertThat(resume(TWO).damaged()).isZero();
        assertThat(file).hasBinaryContent(new JournalBytes(2).add(ONE).add(TWO).toBytes());
    }

    @Test
    void aJournalInsideADamagedRecordIsNotTakenForRecords() throws IOException {
        byte[] bytes = new JournalBytes(2)
                .add(new JournalBytes(2).add(ONE).toBytes())
                .add(TWO)
                .toBytes();
        bytes[JournalBytes.HEADER] ^= 1;
        Files.write(file, bytes);
        assertThat(resume().payloads()).containsExactly(TWO);
    }

    @Test
    void oneDamagedBitOfTheHeaderIsMendedButTwoMakeAnotherFile() throws IOException {
        byte[] bytes = new JournalBytes(2).add(ONE).toBytes();
        bytes[3] ^= 1;
        Files.write(file, bytes);
        resume(TWO);
        assertThat(file).hasBinaryContent(new JournalBytes(2).add(ONE).add(TWO).toBytes());

        bytes[4] ^= 1;
        Files.write(file, bytes);
        assertThatThrownBy(this::resume).hasMessageContaining("is not a dopar checkpoint");
        assertThat(file).hasBinaryContent(bytes);
    }

    @Test
    void aRefusedFileCanBeOpenedOnceItIsPutRight() throws IOException {
        Files.write(file, new JournalBytes(252).toBytes());
        assertThatThrownBy(this::resume)
                .hasMessageContaining("has format version 252, and this dopar reads up to version 2");
        Files.write(file, new JournalBytes(2).add(ONE).toBytes());
        assertThat(resume().payloads()).containsExactly(ONE);
    }

    @Test
    void aDirectoryIsNoJournal() {
        assertThatThrownBy(() -> JournalFile.open(directory))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("is not a dopar checkpoint");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aSecondWriterIsRefusedUnderAnotherNameUntilTheFirstCloses() throws IOException {
        Path link = Files.createSymbolicLink(directory.resolve("link"), file);
        JournalFile first = JournalFile.open(file);
        try (first) {
            for (Path name : List.of(link, directory.resolve(".").resolve("journal"), file)) {
                assertThatThrownBy(() -> JournalFile.open(name))
                        .hasMessageStartingWith("The checkpoint " + name + " is in use by another job");
            }
        }
        JournalFile.open(link).close();
    }

    @Test
    void aJournalThatIsSetAsideReplacesTheOneBefore() throws IOException {
        Path aside = directory.resolve("aside");
        for (byte[] payload : List.of(ONE, TWO)) {
            resume(payload);
            JournalFile.setAside(file, aside);
            assertThat(file).doesNotExist();
            assertThat(aside).hasBinaryContent(new JournalBytes(2).add(payload).toBytes());
        }
    }

    @Test
    void settingAsideNeitherMovesNorReplacesAnotherFile() throws IOException {
        Path notes = Files.writeString(directory.resolve("notes"), "notes");
        resume(ONE);
        assertThatThrownBy(() -> JournalFile.setAside(file, notes)).hasMessageContaining("is not a dopar checkpoint");
        assertThatThrownBy(() -> JournalFile.setAside(notes, file)).hasMessageContaining("is not a dopar checkpoint");
        assertThat(notes).hasContent("notes");
        assertThat(resume().payloads()).containsExactly(ONE);
    }

    @Test
    void aJournalInUseIsNotSetAside() throws IOException {
        JournalFile journal = JournalFile.open(file);
        try (journal) {
            assertThatThrownBy(() -> JournalFile.setAside(file, directory.resolve("aside")))
                    .hasMessageContaining("in use");
        }
        assertThat(directory.toFile().list()).containsExactly("journal");
    }

    /** Reads what is there, and then adds these. */
    private Scan resume(byte[]... payloads) throws IOException {
        try (JournalFile journal = JournalFile.open(file)) {
            List<byte[]> found = new ArrayList<>();
            List<Boolean> versions = new ArrayList<>();
            int damaged = journal.scan((offset, size, ofVersion1) -> {
                found.add(journal.read(offset, size));
                versions.add(ofVersion1);
            });
            for (byte[] payload : payloads) {
                journal.append(
                        Arrays.copyOf(payload, 1), ByteSource.of(Arrays.copyOfRange(payload, 1, payload.length)));
            }
            journal.flush();
            return new Scan(found, versions, damaged);
        }
    }
}
