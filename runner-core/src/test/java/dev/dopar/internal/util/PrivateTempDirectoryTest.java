package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PrivateTempDirectoryTest {
    @TempDir
    Path temp;

    @Test
    void whatCannotBeDeletedYetIsLeftForTheNextProgram() throws IOException {
        Path left = Files.createDirectory(temp.resolve("dopar-left"));
        Files.write(left.resolve("owner"), new byte[1]);
        Files.createFile(left.resolve("worker-1.status"));
        Files.createFile(left.resolve("worker-1.out"));

        // As on Windows, while the file is mapped.
        PrivateTempDirectory.deleteOwned(left, file -> !file.getName().endsWith(".status") && file.delete());
        assertThat(left.toFile().list()).containsExactlyInAnyOrder("owner", "worker-1.status");

        PrivateTempDirectory next = PrivateTempDirectory.create(temp);
        next.removeOrphans();
        next.delete();
        assertThat(temp).isEmptyDirectory();
    }

    @Test
    void aDirectoryStaysWhileItsHeirLives() throws IOException {
        Path left = Files.createDirectory(temp.resolve("dopar-left"));
        Files.write(left.resolve("owner"), new byte[1]);
        PrivateTempDirectory next = PrivateTempDirectory.create(temp);
        next.leaveTo(ProcessHandle.current());
        Files.move(next.path().resolve("heir"), left.resolve("heir"));
        next.removeOrphans();
        assertThat(left).exists();

        Files.writeString(left.resolve("heir"), Integer.toString(Integer.MAX_VALUE));
        next.removeOrphans();
        next.delete();
        assertThat(temp).isEmptyDirectory();
    }
}
