package dev.dopar.internal.backend;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PrivateDirectoryTest {
    @TempDir
    Path temp;

    @Test
    void whatCannotBeDeletedYetIsLeftForTheNextProgram() throws IOException {
        Path left = Files.createDirectory(temp.resolve("dopar-left"));
        Files.write(left.resolve("owner"), new byte[1]);
        Files.createFile(left.resolve("worker-1.status"));
        Files.createFile(left.resolve("worker-1.out"));

        // As on Windows, while the file is mapped.
        PrivateDirectory.deleteOwned(left, file -> !file.getName().endsWith(".status") && file.delete());
        assertThat(left.toFile().list()).containsExactlyInAnyOrder("owner", "worker-1.status");

        PrivateDirectory next = PrivateDirectory.create(temp);
        next.sweep();
        next.delete();
        assertThat(temp).isEmptyDirectory();
    }
}
