package dev.dopar.internal.util;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AtomicOutputFileTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFileHasItsNameOnlyOnceItIsWhole(boolean durable) throws IOException {
        Path target = directory.resolve("out.csv");
        try (AtomicOutputFile file = new AtomicOutputFile(target)) {
            assertThat(file.isSpecial()).isFalse();
            file.open().write('x');
            assertThat(directory.toFile().list()).singleElement().asString().startsWith(".");
            file.commit(durable);
        }
        assertThat(target).hasContent("x");
        assertThat(directory.toFile().list()).containsExactly("out.csv");
    }

    @Test
    void withoutACommitTheOldFileStaysAndNothingElse() throws IOException {
        Path target = Files.writeString(directory.resolve("out.csv"), "old");
        try (AtomicOutputFile file = new AtomicOutputFile(target)) {
            file.open().write('x');
        }
        assertThat(target).hasContent("old");
        assertThat(directory.toFile().list()).containsExactly("out.csv");
    }

    @Test
    void aFileThatWasNeverOpenedIsNotMade() throws IOException {
        try (AtomicOutputFile file = new AtomicOutputFile(directory.resolve("out.csv"))) {
            file.commit(true);
        }
        assertThat(directory).isEmptyDirectory();
    }

    @ParameterizedTest
    @ValueSource(ints = {7, 199, 200, 255})
    @EnabledOnOs(OS.LINUX)
    void whatAKilledRunLeftIsReusedHoweverLongTheName(int length) throws IOException {
        Path target = directory.resolve("x".repeat(length));
        try (OutputStream killed = new AtomicOutputFile(target).open()) {
            killed.write("half of a longer file".getBytes(UTF_8));
        }
        write(target, "new");
        assertThat(target).hasContent("new");
        assertThat(directory.toFile().list()).hasSize(1);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aReplacedFileKeepsItsPermissionsAndItsLinks() throws IOException {
        Path target = Files.writeString(directory.resolve("out.csv"), "old");
        Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rwxr-----"));
        Path link = Files.createSymbolicLink(directory.resolve("link"), target);
        write(link, "new");
        assertThat(link).isSymbolicLink();
        assertThat(target).hasContent("new");
        assertThat(Files.getPosixFilePermissions(target)).isEqualTo(PosixFilePermissions.fromString("rwxr-----"));
    }

    @Test
    void aPlaceThatCannotHoldTheFileIsRefusedAtOnce() {
        assertThatThrownBy(() -> new AtomicOutputFile(directory))
                .isInstanceOf(IOException.class)
                .hasMessage("it is a directory");
        Path missing = directory.resolve("missing");
        assertThatThrownBy(() -> new AtomicOutputFile(missing.resolve("out.csv")))
                .isInstanceOf(IOException.class)
                .hasMessage("the directory " + missing + " does not exist");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aPipeIsWrittenToAndNeverReplaced() throws IOException, InterruptedException {
        Path pipe = directory.resolve("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        // Opened both ways, so that neither end waits for the other.
        try (RandomAccessFile reader = new RandomAccessFile(pipe.toFile(), "rw")) {
            write(pipe, "x");
            assertThat(new AtomicOutputFile(pipe).isSpecial()).isTrue();
            assertThat(reader.read()).isEqualTo('x');
        }
        assertThat(directory.toFile().list()).containsExactly("pipe");
    }

    @ParameterizedTest
    @CsvSource({"/dev/stdout, true", "/dev/stderr, true", "/dev/fd/99999, true", "/dev/stdout.csv, false"})
    @EnabledOnOs(OS.LINUX)
    void aStandardStreamIsSpecialWhereverItLeads(Path path, boolean special) {
        assertThat(AtomicOutputFile.isSpecial(path)).isEqualTo(special);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void twoNamesAreTheSameFileThroughAnyLinkBeforeAndAfterItExists() throws IOException {
        Path file = directory.resolve("file");
        Path throughLink =
                Files.createSymbolicLink(directory.resolve("here"), directory).resolve("file");
        Path other = directory.resolve("other");
        assertThat(AtomicOutputFile.isSame(file, throughLink)).isTrue();
        assertThat(AtomicOutputFile.isSame(file, other)).isFalse();

        Files.createFile(file);
        Files.createFile(other);
        assertThat(AtomicOutputFile.isSame(file, throughLink)).isTrue();
        assertThat(AtomicOutputFile.isSame(file, Files.createLink(directory.resolve("hard"), file)))
                .isTrue();
        assertThat(AtomicOutputFile.isSame(file, other)).isFalse();
    }

    private static void write(Path path, String text) throws IOException {
        try (AtomicOutputFile file = new AtomicOutputFile(path)) {
            file.open().write(text.getBytes(UTF_8));
            file.commit(true);
        }
    }
}
