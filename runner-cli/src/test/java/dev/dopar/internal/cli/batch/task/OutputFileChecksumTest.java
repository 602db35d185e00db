package dev.dopar.internal.cli.batch.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutputFileChecksumTest {
    @TempDir
    Path temp;

    private static Object[][] result() {
        return new Object[][] {{"exit_code", 0}, {"n", 2}};
    }

    private static Object[][] resultOfWriting(String content) {
        CRC32C checksum = new CRC32C();
        checksum.update(content.getBytes(UTF_8));
        return OutputFileChecksum.addedTo(result(), checksum, content.length());
    }

    @ParameterizedTest
    @CsvSource({"abc,abc,true", "'','',true", "abc,abd,false", "abc,ab,false", "abc,'',false"})
    void aFileMatchesOnlyWhileItIsUnchanged(String written, String now, boolean expected) throws IOException {
        Path file = Files.writeString(temp.resolve("out"), now);
        assertThat(OutputFileChecksum.matches(resultOfWriting(written), file)).isEqualTo(expected);
    }

    @Test
    void aFileThatIsGoneDoesNotMatch() {
        assertThat(OutputFileChecksum.matches(resultOfWriting(""), temp.resolve("gone")))
                .isFalse();
    }

    @Test
    void aResultWithoutAChecksumMatchesNothingAndIsShownWhole() throws IOException {
        Path file = Files.createFile(temp.resolve("out"));
        for (Object[][] rows : List.of(result(), new Object[][] {}, new Object[][] {{}})) {
            assertThat(OutputFileChecksum.matches(rows, file)).isFalse();
            assertThat(OutputFileChecksum.removedFrom(rows)).isDeepEqualTo(rows);
        }
    }

    @Test
    void theChecksumIsLeftOutOfTheOutputButStaysInTheResult() throws IOException {
        Object[][] stored = resultOfWriting("abc");
        assertThat(OutputFileChecksum.removedFrom(stored)).isDeepEqualTo(result());
        assertThat(OutputFileChecksum.matches(stored, Files.writeString(temp.resolve("out"), "abc")))
                .isTrue();
    }
}
